from functools import partial
from typing import Annotated

from fastapi import Query, Response

from gpssteer.api import access
from gpssteer.api.access import OperatorTx, ReadTx, UsnoOrOperatorTx, UsnoTx
from gpssteer.api.csv_replies import Layout, laid_out_by
from gpssteer.api.parameters import DryRun, Paged, RowId
from gpssteer.api.requests import new_router, on_resend, with_status
from gpssteer.formats.export import MESSAGE_COLUMNS, REPORT_COLUMNS, marked_columns, report_marks
from gpssteer.service.reports import filing, known_steps
from gpssteer.service.reports.sources import quantities
from gpssteer.service.write_path import Service
from gpssteer.wire import reports as wire
from gpssteer.wire.base import Page, Source

router = new_router("Reports")
Announcer = access.UsnoOrOperator  # kept as a released name


@router.post("/reports", status_code=201, responses=on_resend(wire.ReportOut))
def post_report(tx: UsnoTx, body: wire.ReportIn, response: Response) -> wire.ReportOut:
    """Store a report. Role: usno.

    Sending it again changes nothing. Other values for the same source and epoch make a new revision, unless
    their `issued_at` is outdated. Other values under the same `issued_at` give 409.
    """
    report = with_status(response, *filing.post(tx, body))
    response.headers["Location"] = f"/v1/reports/{report.id}"
    return report


def _as_imported(service: Service, source: str | None = None, **_: object) -> Layout:
    """Return a CSV layout that can be imported again as the same reports."""
    with service.reading() as tx:
        marks = partial(report_marks, tx.policy, quantities=quantities(tx, source))
    columns = marked_columns([*REPORT_COLUMNS, *marks(), *MESSAGE_COLUMNS], service.exercise)
    return Layout(columns, lambda it: vars(it) | marks(it.source))


@router.get("/reports")
@laid_out_by(_as_imported)
def list_reports(
    tx: ReadTx,
    paging: Paged,
    source: Annotated[Source | None, Query(description="Only this source's reports.")] = None,
    status: Annotated[wire.ReportStatus | None, Query(description="Only those with this status.")] = None,
) -> Page[wire.ReportOut]:
    """List the newest revision of each report, by epoch."""
    return paging.page(*filing.listing(tx, paging.span, source, status))


@router.post("/reports/review")
def review_reports(tx: OperatorTx, body: wire.RangeReviewIn) -> wire.RangeReviewOut:
    """Apply one decision to a source's reports in a range, as after a mistaken import. Role: operator.

    A range with no reports gives 404.
    """
    return filing.review_range(tx, body)


@router.get("/reports/{id}")
def get_report(tx: ReadTx, report_id: RowId) -> wire.ReportOut:
    """Return one revision of one report."""
    return filing.get(tx, report_id)


@router.get("/reports/{id}/revisions")
@laid_out_by(_as_imported)
def list_report_revisions(tx: ReadTx, report_id: RowId) -> Page[wire.ReportOut]:
    """List every revision for this report's source and epoch."""
    return Page(items=filing.revisions(tx, report_id))


@router.post("/reports/{id}/review")
def review_report(tx: OperatorTx, report_id: RowId, body: wire.ReviewIn) -> wire.ReportOut:
    """Accept or reject a report, whatever the gate decided. Role: operator.

    A later review or a new revision overrules this. Revising a rejected report raises `rejection_revised`.
    """
    return filing.review_one(tx, report_id, body)


@router.post("/reports/{id}/withdraw")
def withdraw_report(tx: UsnoOrOperatorTx, report_id: RowId, body: wire.WithdrawalIn) -> wire.ReportOut:
    """Take a report back. It becomes rejected, and a resend does not revive it. Role: usno or operator.

    A usno token must have the name of one that has sent reports of that source.
    """
    return filing.withdraw(tx, report_id, body.reason)


@router.post("/steps", status_code=201, responses=on_resend(wire.AnnouncedStep, "A resend or a dry run."))
def announce_step(
    tx: UsnoOrOperatorTx, body: wire.StepIn, response: Response, dry_run: DryRun = False
) -> wire.AnnouncedStep:
    """Announce a past or future step of the offset, or of one source's reports. Role: usno or operator."""
    step, is_new = known_steps.announce(tx, body)
    response.status_code = 201 if is_new and not dry_run else 200
    response.headers.update({} if dry_run else {"Location": f"/v1/steps/{step.id}"})
    return step


@router.get("/steps")
def list_steps(tx: ReadTx, paging: Paged) -> Page[wire.StepOut]:
    """List the known steps by epoch, including withdrawn ones."""
    return paging.page(*known_steps.listing(tx, paging.span))


@router.get("/steps/{id}")
def get_step(tx: ReadTx, step_id: RowId) -> wire.StepOut:
    """Return one known step."""
    return known_steps.get(tx, step_id)


@router.post("/steps/{id}/withdraw")
def withdraw_step(tx: UsnoOrOperatorTx, step_id: RowId, body: wire.WithdrawalIn) -> wire.StepOut:
    """Withdraw a step, as if it had never been announced. It stays on record. Role: usno or operator."""
    return known_steps.withdraw_and_run_cycle(tx, step_id, body.reason)
