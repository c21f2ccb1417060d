"""The estimate as it stands now, with the known steps and all that the estimator found."""

from collections.abc import Sequence
from functools import lru_cache

from gpssteer.service.transaction import Tx
from gpssteer.steering.estimator.checkpoints import packed, unpacked
from gpssteer.steering.estimator.doubt import Doubt
from gpssteer.steering.estimator.estimate import Estimate
from gpssteer.steering.forward_pass.findings import Findings, doubts_at, with_steps
from gpssteer.steering.known_steps.announced import Steps
from gpssteer.steering.known_steps.checking import as_found
from gpssteer.store import estimates
from gpssteer.store import steps as stored
from gpssteer.store.paging import AnyRow


def standing_steps(tx: Tx) -> Sequence[AnyRow]:
    """Read once for each state of the table. Most databases have none, and are not asked."""
    version = tx.state_now("steps_version")
    if version is not None and tx.steps_read[0] != version:
        tx.steps_read = version, stored.standing(tx.db)
    return tx.steps_read[1]


def _announced_steps(tx: Tx) -> Steps:
    return {row.id: stored.step_from(row) for row in standing_steps(tx)}


def known_steps(tx: Tx) -> Steps:
    """As the reports show them, where they contradict an announcement."""
    return as_found(_announced_steps(tx), findings(tx).step_factors)


@lru_cache(maxsize=8)
def _findings_from(json: str | None) -> Findings:
    return unpacked(Findings, json) if json else Findings()


def findings(tx: Tx) -> Findings:
    return _findings_from(tx.state_now("findings"))


def save_findings(tx: Tx, found: Findings) -> None:
    json = None if found == Findings() else packed(found).decode()
    if json != tx.state_now("findings"):
        tx.state_changes["findings"] = json


def estimate(tx: Tx) -> Estimate | None:
    """Free-running, at the newest accepted report, with the known steps up to now: add only the ledger."""
    newest = tx.read(estimates.newest)
    return newest and with_steps(newest, known_steps(tx), tx.now)


def doubts(tx: Tx) -> tuple[Doubt, ...]:
    return doubts_at(tx.now, findings(tx), known_steps(tx), tx.policy.tolerance_ns)
