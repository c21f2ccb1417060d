"""Read and change the leap table. It is stored in the database, so that every replica uses the same one."""

import logging
from datetime import datetime

from gpssteer.errors import GpssteerError, InvalidInput
from gpssteer.formats.leap_lists import LeapList
from gpssteer.service.cycle import run_cycle
from gpssteer.service.estimation.present import findings
from gpssteer.service.estimation.updating import rebuild_estimates
from gpssteer.service.transaction import Tx
from gpssteer.store import Span, leaps
from gpssteer.timekeeping import leaps as leap_tables
from gpssteer.timekeeping.instants import DAY
from gpssteer.timekeeping.leaps import TAI_MINUS_GPS_S, Leap, LeapTable, packaged_table
from gpssteer.wire.imports import ImportOut
from gpssteer.wire.leaps import ExpiryIn, LeapIn, LeapOut, LeapTableOut

_MOVED_EXPIRY = "moved expiry"  # the origin of a table whose expiry an operator set


def replace_table(tx: Tx, table: LeapTable, origin: str, reason: str | None = None) -> bool:
    """Put a leap table in force, and return whether it differs from the previous one."""
    if table == tx.leaps:
        return False
    added, removed = set(table.leaps) - set(tx.leaps.leaps), set(tx.leaps.leaps) - set(table.leaps)
    leaps.add_leap_table(tx.db, tx.seq, tx.now, origin, table)
    tx.leaps = table
    changes = {"added": sorted(map(str, added)), "removed": sorted(map(str, removed))}
    tx.audit("leap_table.change", origin=origin, expires=table.expires, reason=reason, leaps=changes)
    if any(not tx.is_future(leap.effective) for leap in added | removed):
        rebuild_estimates(tx)
    run_cycle(tx)
    return True


def _published_expiry(tx: Tx) -> datetime | None:
    """Return the expiry that a leap-second list or tzdata last gave, ignoring operators' changes."""
    published = before = None
    for origin, expires in leaps.expiries(tx.db):
        if origin != _MOVED_EXPIRY and expires != before:
            published = expires
        before = expires
    return published


def _as_published(tx: Tx) -> LeapTable:
    """Return the table without an operator's later expiry, which must not block a true list or leap."""
    published, stated = _published_expiry(tx), tx.leaps.expires
    if findings(tx).leap_dispute:  # nothing after the last leap is certain, whatever a list said
        return LeapTable(tx.leaps.leaps, tx.leaps.leaps[-1].effective + DAY)
    return LeapTable(tx.leaps.leaps, published and stated and min(published, stated))


def _with_later_expiry(tx: Tx, table: LeapTable) -> LeapTable:
    return LeapTable(table.leaps, max(filter(None, (table.expires, tx.leaps.expires)), default=None))


def adopt_packaged_table(tx: Tx) -> None:
    """Merge in tzdata's table if it is newer. The same edition would undo a withdrawal or a moved expiry."""
    packaged, published = packaged_table(), _published_expiry(tx)
    if published and not packaged.covers(published):
        return
    try:
        table = leap_tables.merged(_as_published(tx), packaged, tx.now)
    except GpssteerError as refusal:
        logging.getLogger(__name__).warning("tzdata's leap table was not taken: %s", refusal)
    else:
        replace_table(tx, _with_later_expiry(tx, table), "tzdata")


def import_leap_list(tx: Tx, leap_list: LeapList) -> ImportOut:
    """Import a list. Each leap counts as added or unchanged, and a later expiry as one revision."""
    before, listed = tx.leaps, leap_list.table.leaps
    table = _with_later_expiry(tx, leap_tables.merged(_as_published(tx), leap_list.table, tx.now))
    replace_table(tx, table, leap_list.format)
    new = table.leaps[len(before.leaps) :]
    notes = [f"a new leap second: {leap}" for leap in new]
    if later_expiry := table.expires != before.expires:
        notes.append(
            "the leap table reaches the end of leap seconds, so it is final"
            if table.final
            else f"the leap table now expires on {table.expires:%Y-%m-%d}"
        )
    if not table.vouches_for(tx.now):
        notes.append("the leap table is still out of date; import the newest leap-seconds.list")
    return ImportOut(
        format=leap_list.format,
        added=len(new),
        revised=int(later_expiry),
        unchanged=len(listed) - len(new),
        warnings=[*leap_list.warnings, *notes],
        quantity="TAI − UTC",
        unit="s",
        first_epoch=listed[0].effective,
        last_epoch=listed[-1].effective,
    )


def announce(tx: Tx, body: LeapIn) -> tuple[LeapOut, bool]:
    """Add a leap second to the table. Return it, and whether it is new."""
    leap = Leap(body.effective, body.tai_minus_utc)
    table = _with_later_expiry(tx, leap_tables.with_leap(_as_published(tx), leap, tx.now))
    changed = replace_table(tx, table, "announcement", body.reason)
    return _entries(tx)[tx.leaps.leaps.index(leap)], changed


def withdraw(tx: Tx, effective: datetime, reason: str | None) -> LeapTableOut:
    replace_table(tx, leap_tables.without_leap(tx.leaps, effective, tx.now), "withdrawal", reason)
    return listing(tx, Span())[0]


def move_expiry(tx: Tx, body: ExpiryIn) -> LeapTableOut:
    replace_table(tx, leap_tables.with_expiry(tx.leaps, body.expires, tx.now), _MOVED_EXPIRY, body.reason)
    return listing(tx, Span())[0]


def reset(tx: Tx, reason: str) -> LeapTableOut:
    """Go back to tzdata's table. This removes a wrong past leap, which every true list would contradict."""
    replace_table(tx, packaged_table(), "tzdata", reason)
    return listing(tx, Span())[0]


def _entries(tx: Tx) -> list[LeapOut]:
    leaps = tx.leaps.leaps
    return [
        LeapOut(
            effective=leap.effective,
            tai_minus_utc=leap.tai_minus_utc,
            gps_minus_utc_s=leap.tai_minus_utc - TAI_MINUS_GPS_S,
            step_s=leap.tai_minus_utc - before.tai_minus_utc,
            pending=tx.is_future(leap.effective),
        )
        for before, leap in zip((leaps[0], *leaps), leaps, strict=False)
    ]


def listing(tx: Tx, span: Span) -> tuple[LeapTableOut, str | None]:
    """Return a page of the table, and the next page's cursor: the year and month of the last leap shown."""
    if span.after is not None and not (len(span.after) == 6 and span.after.isdecimal()):
        raise InvalidInput("`after` is not a cursor; follow the `next` link of a page", field="after")
    entries, row = _entries(tx), leaps.newest_leap_table_row(tx.db)
    wanted = [
        entry
        for entry in entries
        if (span.start or entry.effective) <= entry.effective <= (span.end or entry.effective)
        and f"{entry.effective:%Y%m}" > (span.after or "")
    ]
    table = LeapTableOut(
        items=wanted[: span.limit],
        gps_minus_utc_s=tx.leaps.gps_minus_utc_s(tx.now),
        next_leap=next((entry for entry in entries if entry.pending), None),
        expires=tx.leaps.expires,
        verified=tx.leaps.vouches_for(tx.now),
        final=tx.leaps.final,
        origin=row.origin,
        changed_at=row.changed_at,
    )
    return table, f"{table.items[-1].effective:%Y%m}" if len(wanted) > span.limit else None
