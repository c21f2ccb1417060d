"""Write docs/reference.md from the code: `scripts/record reference`."""

import json
import re
from enum import EnumType
from typing import get_args

from typer.main import get_command

from gpssteer.alarms import EVERYTHING, subjects
from gpssteer.cli.main import build
from gpssteer.service.settings import Settings
from gpssteer.steering.policy import PRESETS, Policy
from gpssteer.steering.words import GPS
from tests.support.needs import ROOT

PAGE = ROOT / "docs/reference.md"
_OF_EVERY_CLIENT = {"--url", "--token"}


def _table(headings, rows):
    cells = [headings, ["---"] * len(headings), *rows]
    return "\n".join(
        "| " + " | ".join(" ".join(it.split()).replace("|", "\\|") for it in row) + " |" for row in cells
    )


def _range(schema):
    for it in (schema, *schema.get("anyOf", ())):
        if "enum" in it:
            return ", ".join(f"`{value}`" for value in it["enum"])
        low, high = (it.get(name, it.get(f"exclusive{name.title()}")) for name in ("minimum", "maximum"))
        if low is not None and high is not None:
            return f"{low:,.10g} to {high:,.10g}"
        if "maxItems" in it:
            return f"up to {it['maxItems']}"
    return ", ".join(f"`{value}`" for value in schema.get("examples", ()))


def _value(value):
    return "" if value in (None, "", []) else f"`{value if isinstance(value, str) else json.dumps(value)}`"


def _settings(model, named=str):
    fields = sorted(model.model_json_schema()["properties"].items())
    return [
        [f"`{named(name)}`", _value(it.get("default")), _range(it), it["description"]] for name, it in fields
    ]


def _policy():
    presets = (
        f"- `--preset {name}` sets "
        + ", ".join(f"`{key}={_value(it).strip('`')}`" for key, it in values.items())
        + "."
        for name, values in PRESETS.items()
    )
    return [
        "## Policy settings",
        "Change them with `gpssteer policy NAME=VALUE` or `PATCH /v1/policy`.",
        _table(["Setting", "Default", "Range", "Meaning"], _settings(Policy)),
        "\n".join(presets),
    ]


def _commands(command, words=("gpssteer",)):
    if not hasattr(command, "commands"):
        yield " ".join(words), command
    for name, inner in sorted(getattr(command, "commands", {}).items()):
        yield from () if inner.hidden else _commands(inner, (*words, name))


def _variables(commands):
    of_options = {it.envvar: it for _, command in commands for it in command.params if it.envvar}
    return [
        "## Variables",
        "The server, and the commands that open the database, read these:",
        _table(
            ["Variable", "Default", "Range", "Meaning"],
            _settings(Settings, lambda it: f"GPSSTEER_{it.upper()}"),
        ),
        "The client, and the commands that talk to a server, read these:",
        _table(
            ["Variable", "Option", "Meaning"],
            [[f"`{name}`", f"`{it.opts[0]}`", it.help] for name, it in sorted(of_options.items())],
        ),
    ]


def _cure(text):
    named = re.sub(r"\{names\.(\w+)\}", lambda it: getattr(GPS, it[1]), text)
    return re.sub(r"\{(\w+)[^}]*\}", lambda it: it[1].upper(), named)


def _alarm(kind):
    meaning = kind.meaning + " It **holds the steering** while it is critical." * kind.holds
    if kind.explains == EVERYTHING:
        meaning += " While it is critical, it comes before other alarms."
    cures = [_cure(kind.cure)]
    for when, cure in kind.cases.items():
        cures.append(f"*{when[0].upper()}{when[1:]}:* {_cure(cure.replace('{cure}', 'As before.'))}")
    return [f"`{kind.code}`", kind.severity, meaning, " <br> ".join(cures)]


def _alarms():
    yield "## Alarms"
    yield "In a real alarm, the ids, times and names of a cure are filled in."
    for subject, kinds in subjects().items():
        yield f"### {subject}"
        yield _table(["Code", "Severity", "Meaning", "Cure"], map(_alarm, kinds))


def _parameter(it):
    is_option = it.param_type_name == "option"
    metavar = it.metavar or it.name.upper()
    kind = it.type_descriptor.annotation
    if choices := [member.value for member in kind] if isinstance(kind, EnumType) else get_args(kind):
        metavar = "|".join(choices) if all(isinstance(choice, str) for choice in choices) else metavar
    name = " ".join([max(it.opts, key=len), *[metavar] * (not it.is_flag)]) if is_option else metavar
    shown = (
        isinstance(it.default, str | int | float) and not isinstance(it.default, bool) and it.default != ""
    )
    return [f"`{name}`", "required" if it.required else _value(it.default) if shown else "", it.help or ""]


def _usage(commands):
    yield "## Commands"
    yield "A command that talks to a server also takes `--url` and `--token`."
    for name, command in commands:
        yield f"### {name}"
        yield command.help
        shown = [it for it in command.params if not it.hidden and it.opts[0] not in _OF_EVERY_CLIENT]
        if shown:
            yield _table(["Argument", "Default", "Meaning"], map(_parameter, shown))


def text():
    commands = list(_commands(get_command(build())))
    parts = [
        "# Reference",
        "Every [policy setting](#policy-settings), [variable](#variables), [alarm](#alarms) and "
        "[command](#commands). A running service describes its routes at `/docs`. "
        "`scripts/record reference` writes this page from the code.",
        *_policy(),
        *_variables(commands),
        *_alarms(),
        *_usage(commands),
    ]
    return "\n\n".join(parts) + "\n"


def record_reference():
    PAGE.write_text(text(), encoding="utf-8")
