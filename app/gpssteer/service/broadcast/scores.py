"""Score the issued UTC parameters against the reports that came later."""

from collections.abc import Sequence

from gpssteer.navmsg.utc import UtcParameters
from gpssteer.service.caches import UntilNextWrite
from gpssteer.service.reports import known_steps
from gpssteer.service.transaction import Tx
from gpssteer.store import AnyRow, Span, broadcast as stored
from gpssteer.wire.broadcast import ScoreOut

_RECENT_REPORTS = 90
# Both are cached, since every poll of the status needs them.
_recent, _last = UntilNextWrite[list[ScoreOut]](), UntilNextWrite[list[ScoreOut]]()


def score(
    upload_id: int, parameters: UtcParameters, report: AnyRow, source_error_ns: float = 0.0
) -> ScoreOut:
    # Scores are computed when they are read, so they follow every revision and review of a report.
    broadcast_ns, measured_ns = parameters.offset_ns(report.epoch), report.a0_ns - source_error_ns
    return ScoreOut(
        epoch=report.epoch,
        report_id=report.report_id,
        upload_id=upload_id,
        broadcast_ns=broadcast_ns,
        measured_ns=measured_ns,
        error_ns=broadcast_ns - measured_ns,
    )


def score_of(tx: Tx, upload_id: int, parameters: UtcParameters, report: AnyRow) -> ScoreOut:
    """Score a parameter set against a report, less the known steps of its source, such as a new cable."""
    source_error_ns = known_steps.source_error_ns(tx, tx.policy.source, report.epoch)
    return score(upload_id, parameters, report, source_error_ns)


def _scored(tx: Tx, reports: Sequence[AnyRow]) -> list[ScoreOut]:
    sets = stored.parameters_of(tx.db, {report.upload_id for report in reports})
    return [score_of(tx, report.upload_id, sets[report.upload_id], report) for report in reports]


def listing(tx: Tx, span: Span) -> tuple[list[ScoreOut], str | None]:
    reports, cursor = stored.scorable_page(tx.db, span, tx.policy.source)
    return _scored(tx, reports), cursor


def recent(tx: Tx) -> list[ScoreOut]:
    """Return the scores of the last 90 accepted reports, each for the parameters in force at its epoch."""
    return _recent.of(tx, lambda tx: _newest_scores(tx, _RECENT_REPORTS))


def _newest_scores(tx: Tx, count: int) -> list[ScoreOut]:
    return _scored(tx, stored.newest_scorable(tx.db, tx.policy.source, count))


def last_score(tx: Tx) -> ScoreOut | None:
    """Return the score of the newest accepted report."""
    return next(iter(_last.of(tx, lambda tx: _newest_scores(tx, 1))), None)
