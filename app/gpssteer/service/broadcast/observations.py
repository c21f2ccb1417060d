"""Store and read observations: parameter sets that were received from satellites. They never steer.

A verdict is computed when it is read, so it follows every revision of the reports and of the leap table.
"""

from collections.abc import Sequence

from gpssteer.navmsg.heard import Heard, heard_in_cnav, heard_in_lnav
from gpssteer.service.alarms.conditions import on_air
from gpssteer.service.broadcast.constellation import constellation_now, time_order
from gpssteer.service.broadcast.issued import FRESH, IssuedLookup, require_gps, truths_at, verdict_on
from gpssteer.service.broadcast.verdicts import heard_fields
from gpssteer.service.host.clock import CLOCK_SLACK
from gpssteer.service.transaction import Tx
from gpssteer.store import on_air as stored
from gpssteer.store.paging import AnyRow, Span
from gpssteer.wire.on_air import ObservationIn, ObservationOut, ObservationReceipt


def post(tx: Tx, body: ObservationIn) -> tuple[ObservationReceipt, bool]:
    """Store one observation. Return it, and whether it is new."""
    require_gps(tx)
    at = body.at or tx.now
    tx.refuse_future(at, "at", CLOCK_SLACK)
    if body.lnav is not None:
        heard = heard_in_lnav(body.satellite, body.lnav, at, tx.leaps)
    else:
        heard = heard_in_cnav(body.satellite, body.cnav or "", at, tx.leaps)
    added = _add(tx, [heard]) if _is_heard_again(tx, heard) else record(tx, [heard])
    rows = (row for row in stored.heard_within(tx.db, at, at) if stored.heard_from(row) == heard)
    row = max(rows, key=time_order)
    if added:
        tx.audit("observation.post", id=row.id, satellite=heard.satellite, message=heard.message, at=at)
    (observation,) = _with_verdicts(tx, [row])
    return ObservationReceipt(**dict(observation), alarms=on_air.raised(tx)), bool(added)


def _is_heard_again(tx: Tx, heard: Heard) -> bool:
    """Return whether a frame came back after a different one, while an exercise's time stood still."""
    return heard.at == tx.now and any(
        (row.satellite, row.message, row.at) == (heard.satellite, heard.message, heard.at)
        and stored.heard_from(row) != heard
        for row in stored.last_heard(tx.db, tx.now)
    )


def record(tx: Tx, heard: Sequence[Heard]) -> int:
    """Store the observations that are new, and return their number. The caller audits."""
    times = [each.at for each in heard]
    known = set(map(stored.heard_from, stored.heard_within(tx.db, min(times), max(times))))
    return _add(tx, [each for each in dict.fromkeys(heard) if each not in known])


def _add(tx: Tx, new: Sequence[Heard]) -> int:
    if new:
        issued, fresh_from = IssuedLookup(tx, new), tx.now - FRESH
        # A late file in which a satellite is still wrong must not clear that satellite's alarm.
        is_late = any(it.at < fresh_from for it in new)
        alarming = {it.satellite for it in constellation_now(tx).wrong} if is_late else set()
        rows = [(it, issued.id_of(it), it.at >= fresh_from or it.satellite in alarming) for it in new]
        stored.add_heard(tx.db, tx.seq, tx.now, rows)
    return len(new)


def listing(tx: Tx, span: Span, satellite: str | None) -> tuple[list[ObservationOut], str | None]:
    require_gps(tx)
    rows, cursor = stored.observation_page(tx.db, span, satellite)
    return _with_verdicts(tx, rows), cursor


def _with_verdicts(tx: Tx, rows: Sequence[AnyRow]) -> list[ObservationOut]:
    truths, observations = truths_at(tx, (row.at for row in rows)), []
    for row in rows:
        heard = stored.heard_from(row)
        observations.append(
            ObservationOut(
                **heard_fields(heard, verdict_on(tx, heard, row.upload_id, truths)),
                id=row.id,
                received_at=row.received_at,
                upload_id=row.upload_id,
                foreign=row.upload_id is None,
                frame=row.frame,
            )
        )
    return observations
