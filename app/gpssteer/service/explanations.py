"""Read the working of a directive, or make one from what is known of a directive that has none."""

from collections.abc import Sequence

from gpssteer.service.directives import get_row
from gpssteer.service.transaction import Tx
from gpssteer.steering.directives import MANUAL, last_line
from gpssteer.steering.ledger import Steer
from gpssteer.steering.working import Recorder, Step
from gpssteer.store import directives, reports
from gpssteer.store.paging import AnyRow
from gpssteer.wire.explanations import ExplainedReport, ExplainedStep, ExplanationOut

_WHY_NO_WORKING = {
    MANUAL: "An operator chose these values, so no law was worked.",
    directives.RECORDED: "This steering had no directive. These are the values as first recorded.",
}
_FROM_AN_EARLIER_RELEASE = "The release that issued it kept only these values."


def get(tx: Tx, directive_id: int) -> ExplanationOut:
    row = get_row(tx, directive_id)
    report_ids, steps = directives.explanation_from(row)
    return ExplanationOut(
        reason=row.reason,
        note=None if steps else _WHY_NO_WORKING.get(row.law, _FROM_AN_EARLIER_RELEASE),
        reports=[ExplainedReport(**it._mapping) for it in reports.with_ids(tx.db, report_ids)],
        steps=[ExplainedStep(**it._asdict()) for it in steps or _what_is_known(row)],
    )


def _what_is_known(row: AnyRow) -> Sequence[Step]:
    work = Recorder()
    for name, value, unit in (
        ("Estimated offset", row.offset_ns, "ns"),
        ("Estimated rate", row.rate_ns_per_day, "ns/day"),
        ("Offset that the law used", row.law_offset_ns, "ns"),
        ("Rate that the law used", row.law_rate_ns_per_day, "ns/day"),
    ):
        if value is not None:
            work.given(name, value, unit)
    steer = directives.steer_from(row)
    if steer.frequency_step_ns_per_day and steer.drift_ns_per_day2:
        step = work.given("Frequency step", steer.frequency_step_ns_per_day, "ns/day")
        steer = Steer(step, work.given("Drift for one day", steer.drift_ns_per_day2, "ns/day²"))
    return work.explanation(*last_line(steer)).steps
