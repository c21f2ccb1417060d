"""Input and output of `gpssteer nav check`."""

from collections.abc import Sequence
from pathlib import Path

from gpssteer.cli.files import read_bytes
from gpssteer.cli.output import print_facts, print_heading, print_table, printable
from gpssteer.errors import GpssteerError
from gpssteer.formats.rinex_nav import NavFile, NoUtcParameters, read_rinex_nav
from gpssteer.formats.text import to_text
from gpssteer.timekeeping.leaps import LeapTable
from gpssteer.wire.on_air import CheckedSet, NavCheck

_HEADINGS = "Satellite", "Message", "Heard, UTC", "A0, ns", "A1, ns/day", "Week", "tot, s", "Midnight, ns"


def load(paths: Sequence[Path], leaps: LeapTable) -> dict[str, NavFile]:
    files = {}
    for path in paths:
        try:
            files[str(path)] = read_rinex_nav(to_text(read_bytes(path)), leaps)
        except GpssteerError as error:
            # Many receivers omit the UTC parameters, so that is an error only if no file has any.
            none_has_any = path is paths[-1] and not any(file.sets for file in files.values())
            if none_has_any or not isinstance(error, NoUtcParameters):
                raise type(error)(f"{printable(path.name)}: {error}", field=error.field) from None
            files[str(path)] = NavFile(warnings=[str(error)])
    return files


def print_check(found: NavCheck) -> None:
    has_errors = any(it.error_ns is not None for it in found.sets)
    headings = (*_HEADINGS, "Error, ns") if has_errors else _HEADINGS
    for name in dict.fromkeys(it.file for it in found.sets):
        sets = [it for it in found.sets if it.file == name]
        print_heading(name)
        print_table(headings, (_row(it, has_errors) for it in sets))
        print_facts(
            ("WRONG" if it.wrong else "Warning", f"line {it.line}, {it.satellite or 'header'}: {warning}")
            for it in sets
            for warning in it.warnings
        )
        print()
    wrong, count = sum(it.wrong for it in found.sets), len(found.sets)
    print_heading(f"{count:,} set{'' if count == 1 else 's'}, {f'{wrong:,}' if wrong else 'none'} wrong")
    error = (
        "The set less the smoothed reports, when it was heard." if has_errors else "Give --reports for it."
    )
    facts = [
        ("Midnight", "GPS − UTC by each set, at the end of the day on which it was heard."),
        ("Error", error),
        *(("Note", warning) for warning in found.warnings),
    ]
    print_facts(facts)


def _row(it: CheckedSet, has_errors: bool) -> list[object]:
    error = "" if it.error_ns is None else f"{it.error_ns:+,.2f}"
    return [
        it.satellite or "header",
        it.message,
        f"{it.at:%Y-%m-%d %H:%M}",
        f"{it.a0_s * 1e9:+,.2f}",
        f"{it.a1_s_per_s * 86_400e9:+,.2f}",
        it.wnt_full,
        it.tot_s,
        f"{it.next_midnight_offset_ns:+,.2f}",
        *([error] if has_errors else []),
    ]
