"""The kinds of alarm. Each is declared in `catalogue/`, and raised in `service/alarms/conditions/`."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from importlib import import_module
from pkgutil import iter_modules
from typing import Literal

from gpssteer.alarms import catalogue
from gpssteer.steering.words import GPS, Names
from gpssteer.wire.alarms import Alarm

Severity = Literal["warning", "critical"]
View = Literal["now", "history", "log", "broadcast", "clocks", "compare"]
# For `explains`: a fault that makes every other alarm unreliable.
EVERYTHING = ("*",)


@dataclass(frozen=True, kw_only=True)
class Kind:
    """One kind of alarm: its code, meaning and cure, and how it relates to other alarms.

    A cure is a format string. `{names.reporter}` and the like become the names that the time scale uses. The
    manual shows any other placeholder in capitals, so name it as a command's help would: `{id}`, `{time}`.
    """

    code: str
    severity: Severity  # the usual one; `meaning` says when it is the other
    meaning: str
    cure: str
    view: View = "now"
    # Cures for special cases, keyed by a phrase such as "when ...". In them, `{cure}` is the usual cure.
    cases: Mapping[str, str] = field(default_factory=dict)
    explains: tuple[str, ...] = ()  # the codes of its symptoms
    holds: bool = False  # whether it holds the steering while it is critical
    lapses: bool = False  # whether it can clear through age alone, with nothing cured
    leads_to: tuple[str, ...] = ()  # the codes that take its place as the same fault goes on

    def alarm(
        self,
        message: str,
        *,
        case: str | None = None,
        severity: Severity | None = None,
        subject: str | None = None,
        names: Names = GPS,
        covers: Iterable[str] = (),
        **blanks: object,
    ) -> Alarm:
        """Return an alarm of this kind, with `blanks` filled into its cure.

        `subject` distinguishes alarms of one kind that are active together, so that each has its own
        occurrence. `covers` names the things that one occurrence is about, such as "report 24". A name that
        is new extends the occurrence, so a name must hold no figure that changes.
        """
        cure = self.cases[case].replace("{cure}", self.cure) if case else self.cure
        severity = severity or self.severity
        return Alarm(
            code=self.code,
            severity=severity,
            message=message,
            cure=cure.format(names=names, **blanks),
            subject=subject,
            view=self.view,
            holds_steering=self.holds and severity == "critical",
            covers=list(covers),
        )


def kind_makers(*, view: View) -> tuple[partial[Kind], partial[Kind]]:
    """Return the makers of a warning and of a critical kind of alarm. Their kinds default to this view."""
    return partial(Kind, severity="warning", view=view), partial(Kind, severity="critical", view=view)


@cache
def subjects() -> dict[str, list[Kind]]:
    """Return the kinds of alarm that each module of the catalogue declares, keyed by its docstring."""
    modules = (import_module(f"{catalogue.__name__}.{it.name}") for it in iter_modules(catalogue.__path__))
    return {
        str(module.__doc__): [it for it in vars(module).values() if isinstance(it, Kind)]
        for module in modules
    }


@cache
def kinds() -> Mapping[str, Kind]:
    """Return every kind of alarm, keyed by its code."""
    return {kind.code: kind for declared in subjects().values() for kind in declared}
