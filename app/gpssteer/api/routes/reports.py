from typing import Annotated

from fastapi import Query, Response

from gpssteer.api.access import Anyone, Operator, TheService, Usno, writer
from gpssteer.api.csv_replies import Layout, laid_out_by
from gpssteer.api.parameters import Paged, RowId
from gpssteer.api.requests import new_router, on_resend
from gpssteer.formats.export import REPORT_COLUMNS, report_marks
from gpssteer.service.reports import filing, known_steps, reviews
from gpssteer.service.transaction import Actor
from gpssteer.service.write_path import Service
from gpssteer.wire.base import Page, Source
from gpssteer.wire.reports import RangeReviewIn, RangeReviewOut, ReportIn, ReportOut, ReportStatus, ReviewIn
from gpssteer.wire.steps import AnnouncedStep, StepIn, StepOut, WithdrawalIn

router = new_router("Reports")
Announcer = Annotated[Actor, writer("usno", "operator")]


@router.post("/reports", status_code=201, responses=on_resend(ReportOut))
def post_report(service: TheService, actor: Usno, body: ReportIn, response: Response) -> ReportOut:
    """Store a report. Role: usno.

    Sending it again changes nothing. Other values for the same source and epoch make a new revision.
    """
    with service.writing(actor) as tx:
        report, is_new = filing.post(tx, body)
    response.status_code = 201 if is_new else 200
    response.headers["Location"] = f"/v1/reports/{report.id}"
    return report


def _as_imported(service: Service, **_: object) -> Layout:
    """Return a CSV layout that can be imported again as the same reports."""
    with service.reading() as tx:
        policy = tx.policy
    return Layout(
        [*REPORT_COLUMNS, *report_marks(policy)], lambda it: vars(it) | report_marks(policy, it.source)
    )


@router.get("/reports")
@laid_out_by(_as_imported)
def list_reports(
    service: TheService,
    _: Anyone,
    paging: Paged,
    source: Annotated[Source | None, Query(description="Only this source's reports.")] = None,
    status: Annotated[ReportStatus | None, Query(description="Only those with this status.")] = None,
) -> Page[ReportOut]:
    """List the newest revision of each report, by epoch."""
    with service.reading() as tx:
        return paging.page(*filing.listing(tx, paging.span, source, status))


@router.post("/reports/review")
def review_reports(service: TheService, actor: Operator, body: RangeReviewIn) -> RangeReviewOut:
    """Apply one decision to a source's reports in a range, as after a mistaken import. Role: operator.

    A range with no reports gives 404.
    """
    with service.writing(actor, dry_run=body.dry_run) as tx:
        return reviews.review_range(tx, body)


@router.get("/reports/{id}")
def get_report(service: TheService, _: Anyone, report_id: RowId) -> ReportOut:
    """Return one revision of one report."""
    with service.reading() as tx:
        return filing.get(tx, report_id)


@router.get("/reports/{id}/revisions")
@laid_out_by(_as_imported)
def list_report_revisions(service: TheService, _: Anyone, report_id: RowId) -> Page[ReportOut]:
    """List every revision for this report's source and epoch."""
    with service.reading() as tx:
        return Page(items=filing.revisions(tx, report_id))


@router.post("/reports/{id}/review")
def review_report(service: TheService, actor: Operator, report_id: RowId, body: ReviewIn) -> ReportOut:
    """Accept or reject a report, whatever the gate decided. Role: operator.

    A later review or a new revision overrules this. Revising a rejected report raises `rejection_revised`.
    """
    with service.writing(actor) as tx:
        return reviews.review_one(tx, report_id, body)


@router.post("/steps", status_code=201, responses=on_resend(AnnouncedStep))
def announce_step(service: TheService, actor: Announcer, body: StepIn, response: Response) -> AnnouncedStep:
    """Announce a past or future step of the offset, or of one source's reports. Role: usno or operator."""
    with service.writing(actor) as tx:
        step, is_new = known_steps.announce(tx, body)
    response.status_code = 201 if is_new else 200
    response.headers["Location"] = f"/v1/steps/{step.id}"
    return step


@router.get("/steps")
def list_steps(service: TheService, _: Anyone, paging: Paged) -> Page[StepOut]:
    """List the known steps by epoch, including withdrawn ones."""
    with service.reading() as tx:
        return paging.page(*known_steps.listing(tx, paging.span))


@router.get("/steps/{id}")
def get_step(service: TheService, _: Anyone, step_id: RowId) -> StepOut:
    """Return one known step."""
    with service.reading() as tx:
        return known_steps.get(tx, step_id)


@router.post("/steps/{id}/withdraw")
def withdraw_step(service: TheService, actor: Announcer, step_id: RowId, body: WithdrawalIn) -> StepOut:
    """Withdraw a step, as if it had never been announced. It stays on record. Role: usno or operator."""
    with service.writing(actor) as tx:
        return known_steps.withdraw_and_run_cycle(tx, step_id, body.reason)
