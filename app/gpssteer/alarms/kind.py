"""What is declared of an alarm."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from gpssteer.steering.words import GPS, Names
from gpssteer.wire.alarms import Alarm

Severity = Literal["warning", "critical"]
View = Literal["now", "history", "log", "broadcast", "clocks", "compare"]
# For `explains`: a fault under which no other alarm can be taken at its word.
EVERYTHING = ("*",)


@dataclass(frozen=True, kw_only=True)
class Kind:
    """A cure is a template. `{names.reporter}` and the like are the scale's own names, and the manual shows
    any other blank in capitals, so name it as a command's help would: `{id}`, `{time}`."""

    code: str
    severity: Severity  # the usual one; `meaning` says when it is the other
    meaning: str
    cure: str
    view: View = "now"
    cases: Mapping[str, str] = field(default_factory=dict)  # "when ..." → its cure; `{cure}` is the usual one
    explains: tuple[str, ...] = ()  # the codes of its symptoms
    holds: bool = False  # the steering, while it is critical

    def alarm(
        self,
        message: str,
        *,
        case: str | None = None,
        severity: Severity | None = None,
        subject: str | None = None,
        names: Names = GPS,
        **blanks: object,
    ) -> Alarm:
        """`subject` tells apart alarms of this kind that can stand at once, so that each has its spell."""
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
        )

    def may_cause(self, other: "Kind") -> bool:
        if self.explains == EVERYTHING:
            return other.explains != EVERYTHING and self.code not in other.explains
        return other.code in self.explains
