"""The tests for a report that was written with the wrong sign or unit, while the clock did nothing odd.

Such reports never count as a step, however many come. They wait for an operator or a revision.
"""

from dataclasses import dataclass
from typing import Literal

from gpssteer.steering import tuning
from gpssteer.steering.gate.filter_state import FilterState, Gate
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import days_between

Suspicion = Literal["sign", "unit"]
# What a report must be multiplied by to be right, and how to say that.
_FACTORS = {
    -1.0: "It mirrors the prediction, so its sign may be wrong",
    1e3: "It would fit if it were in µs, so its unit may be wrong",
    1e6: "It would fit if it were in ms, so its unit may be wrong",
    1e9: "It would fit if it were in seconds, so its unit may be wrong",
    1e-3: "It would fit if it were in ps, so its unit may be wrong",
}
_RATE_MIRRORED = "Its rate mirrors the prediction, so the sign of a1 may be wrong"


@dataclass(frozen=True, slots=True)
class Offered:
    """A report of the free-running clock, with the phase and rate that were subtracted from it as sent."""

    report: Report
    removed_ns: float = 0.0
    removed_ns_per_day: float = 0.0
    unambiguous: bool = False  # its format fixes its sign and unit

    def reread(self, factor: float) -> Report:
        """Return the report, without a1, as if the offset that was sent had been multiplied by `factor`."""
        a0_ns = factor * (self.report.a0_ns + self.removed_ns) - self.removed_ns
        return Report(self.report.epoch, a0_ns, sigma_ns=self.report.sigma_ns if factor == -1 else None)


@dataclass(frozen=True, slots=True)
class Misreading:
    """A run of reports that one factor would correct, and the filter state after the corrected reports."""

    factor: float
    corrected: FilterState
    reports: int = 1

    @property
    def suspicion(self) -> Suspicion:
        return "sign" if self.factor < 0 else "unit"

    @property
    def note(self) -> str:
        return _FACTORS[self.factor]

    def continued_by(self, offered: Offered) -> "Misreading | None":
        """Return the run with this report added, if the report fits better with the factor than without."""
        # Compare with the corrected run, since in a long run the gate grows wide enough for a wrong sign.
        reread = offered.reread(self.factor)
        better = abs(self.corrected.misses(reread)[0]) < abs(self.corrected.misses(offered.report)[0])
        if better and _fits(self.corrected, offered, self.factor, tuning.CONTINUED_FIT_SIGMAS):
            return Misreading(self.factor, self.corrected.after(reread), self.reports + 1)
        return None


def misreading_of(belief: FilterState, offered: Offered) -> Misreading | None:
    """Return the wrong sign or unit that explains a report outside the gate, or None."""
    as_sent_ns = abs(belief.misses(offered.report)[0])
    for factor in _FACTORS:
        reread = offered.reread(factor)
        far_better = 2 * abs(belief.misses(reread)[0]) < as_sent_ns
        if far_better and _fits(belief, offered, factor, tuning.CLOSE_FIT_SIGMAS):
            return Misreading(factor, belief.after(reread))
    return None


def mirror_after_a_gap(belief: FilterState, offered: Offered, gate: Gate) -> Misreading | None:
    """Return the wrong sign, if any, of a report that is inside a gate made wide by a gap in the reports."""
    if days_between(belief.estimate.epoch, offered.report.epoch) < tuning.GAP_DAYS:
        return None
    far_out = belief.objection(offered.report, gate._replace(sigmas=tuning.AFTER_A_GAP_SIGMAS))
    misreading = misreading_of(belief, offered) if far_out else None
    return misreading if misreading and misreading.suspicion == "sign" else None


def mirrored_rate(belief: FilterState, offered: Offered) -> str | None:
    """Return a note if the report's offset fits, and its a1 would fit with the other sign."""
    report = offered.report
    if report.a1_ns_per_day is None:
        return None
    (innovation_ns, innovation_ns_per_day), sigmas = belief.misses(report), belief.miss_sigmas(report)
    mirrored_innovation = innovation_ns_per_day - 2 * (report.a1_ns_per_day + offered.removed_ns_per_day)
    offset_fits = abs(innovation_ns) <= tuning.CLOSE_FIT_SIGMAS * sigmas[0]
    mirror_fits = abs(mirrored_innovation) <= tuning.CLOSE_FIT_SIGMAS * sigmas[1]
    return _RATE_MIRRORED if offset_fits and mirror_fits else None


def _fits(state: FilterState, offered: Offered, factor: float, sigmas: float) -> bool:
    reread = offered.reread(factor)
    innovation_ns, allowed_ns = state.misses(reread)[0], sigmas * state.miss_sigmas(reread)[0]
    predicted_ns = abs(reread.a0_ns - innovation_ns + offered.removed_ns)
    # Near zero, any value fits once it is made small enough.
    if factor > 0 and predicted_ns <= allowed_ns:
        return False
    return abs(innovation_ns) <= max(allowed_ns, tuning.MISREAD_SHARE * predicted_ns)
