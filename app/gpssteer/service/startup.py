"""Make a database ready to serve."""

from collections.abc import Callable
from datetime import datetime

from gpssteer.errors import Conflict
from gpssteer.service import leaps
from gpssteer.service.cycle import run_cycle
from gpssteer.service.estimation.updating import rebuild_estimates
from gpssteer.service.host import starting
from gpssteer.service.transaction import COMMAND_LINE, CYCLE, Tx
from gpssteer.service.write_path import Service
from gpssteer.steering.policy import Policy
from gpssteer.steering.reference import COMPOSITE, Reference
from gpssteer.store import control, leaps as stored_leaps, ledger, schema
from gpssteer.timekeeping.leaps import packaged_table

# Increase this when the estimator's arithmetic or stored form changes. Estimates are then recomputed.
ESTIMATOR_VERSION = 6


def prepare(
    service: Service, exercise_start: datetime | None = None, *, wait: Callable[[], object] = lambda: None
) -> None:
    """Migrate the database, set or check its mode, and do the work that became due since it last ran.

    `wait` is called if the time is in doubt. It must last until every running replica's timer has had a turn.
    """
    schema.upgrade(service.database)
    mode = "live" if exercise_start is None else "exercise"
    roll_called = mode == "live" and starting.call_roll(service.writing(COMMAND_LINE), wait)
    with service.writing(CYCLE) as tx:
        if tx.state.mode is None:
            _begin(tx, mode, exercise_start or tx.host_now)
        elif tx.state.mode != mode:
            raise Conflict(
                "this database holds an exercise; add --exercise TIME, or serve another database"
                if tx.exercise
                else "this database is live; leave out --exercise, or give the exercise a database of its own"
            )
        elif not tx.exercise:
            starting.settle_time(tx, service.steady_clock, roll_called=roll_called)
        if tx.state.estimator_version != ESTIMATOR_VERSION:
            rebuild_estimates(tx)
            tx.state_changes["estimator_version"] = ESTIMATOR_VERSION
        leaps.adopt_packaged_table(tx)
        run_cycle(tx)


def _begin(tx: Tx, mode: str, now: datetime) -> None:
    tx.now, tx.exercise = now, mode == "exercise"
    tx.state_changes["mode"] = mode
    control.add_policy(tx.db, 1, tx.seq, now, "default", Policy())
    ledger.add_reference(tx.db, tx.seq, Reference(COMPOSITE, now))
    stored_leaps.add_leap_table(tx.db, tx.seq, now, "tzdata", packaged_table())
    tx.audit("service.begin", mode=mode)
