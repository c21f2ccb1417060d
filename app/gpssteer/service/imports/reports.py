"""File the reports of an imported file, and say what became of them."""

from collections.abc import Callable
from dataclasses import asdict
from datetime import datetime
from functools import partial

from gpssteer.errors import Conflict, InvalidInput
from gpssteer.formats.detect import only_source, sources_of
from gpssteer.formats.options import option
from gpssteer.formats.records import Kind, ReportFile, Row, Track
from gpssteer.formats.rows import name_lines
from gpssteer.formats.scales import GPS
from gpssteer.formats.text import quoted
from gpssteer.formats.tracks import daily_reports, reports_of
from gpssteer.service.cycle import run_cycle
from gpssteer.service.reports.filing import decide, file_reports
from gpssteer.service.reports.sources import check_source, follow_the_files, source_named, unnamed_source
from gpssteer.service.transaction import Tx
from gpssteer.steering.reports import Report
from gpssteer.store import imports, reports
from gpssteer.timekeeping.instants import DAY, stamp, to_mjd
from gpssteer.wire.imports import ImportOut, RevisedValues, RevisionOut

MAX_SOURCES = 100
_AUDITED = {"format", "quantity", "sign", "unit", "sources", "added", "revised", "first_epoch", "last_epoch"}


def import_reports(tx: Tx, file: ReportFile, source: str | None) -> ImportOut:
    """`source` picks one of a table's several sources, and otherwise names the source of every row."""
    if source is not None and len(sources_of(file)) > 1:
        file = only_source(file, source)
    by_source = _by_source(tx, file, source)
    epochs = [row.report.epoch for row in file.rows]
    reply = ImportOut(
        format=file.format,
        quantity=file.quantity,
        sign=file.sign,
        unit=file.unit,
        reference=file.reference,
        scale=file.scale,
        signal=file.signal,
        sources=sorted(by_source),
        skipped=file.skipped,
        warnings=[*file.warnings, *(note for name in by_source for note in check_source(tx, file, name))],
    )
    new_tracks = 0
    if file.tracks:
        (name,) = by_source
        by_source[name], new_tracks = _rows_from_tracks(tx, file, name, reply)
    elif future := [row.line or 0 for row in file.rows if tx.is_future(row.report.epoch)]:
        which = name_lines(future) if all(future) else f"{len(future):,} of the dates"
        _skip_future(tx, reply, which, len(future), len(file.rows))
        epochs = [epoch for epoch in epochs if not tx.is_future(epoch)]
    reply.first_epoch, reply.last_epoch = min(epochs), max(epochs)

    for name, rows in by_source.items():
        if rows := [row for row in rows if not tx.is_future(row.report.epoch)]:
            _file(tx, name, rows, reply)
    if reply.added or reply.revised or new_tracks:
        facts = reply.model_dump(include=_AUDITED)
        if file.scale != GPS:
            facts |= {"scale": file.scale, "clock": file.clock}
        tx.audit("report.import", **facts, new_tracks=new_tracks, may_steer=file.kind is not Kind.OTHER)
        if file.clock and tx.policy.source in by_source:
            follow_the_files(tx)
        run_cycle(tx)
    return reply


def _by_source(tx: Tx, file: ReportFile, source: str | None) -> dict[str, list[Row]]:
    """Each name is looked up once, however many rows have it."""
    given = dict.fromkeys(source or row.source for row in file.rows)
    if len(given) > MAX_SOURCES:
        raise InvalidInput(f"the table names more than {MAX_SOURCES} sources; rename its source column")
    names: dict[str | None, str] = {}
    spellings: dict[str, str] = {}  # `Lab` and `lab` are one source, even when both are new
    for name in given:
        known = source_named(tx, name or unnamed_source(tx, file))
        names[name] = spellings.setdefault(known.casefold(), known) if known == name else known
    by_source: dict[str, list[Row]] = {}
    for row in file.rows:
        by_source.setdefault(names[source or row.source], []).append(row)
    return by_source


def _skip_future(tx: Tx, reply: ImportOut, which: str, count: int, out_of: int) -> None:
    """A published table may end in predictions; they are taken once their time has come."""
    reply.warnings += tx.skip_future(which, count, out_of)
    reply.skipped += count
    reply.not_yet_due += count


def _rows_from_tracks(tx: Tx, file: ReportFile, source: str, reply: ImportOut) -> tuple[list[Row], int]:
    """The daily reports, and how many tracks are new."""
    tracks = [track for track in file.tracks if not tx.is_future(track.epoch)]
    if future := len(file.tracks) - len(tracks):
        _skip_future(tx, reply, f"{future:,} of the tracks", future, len(file.tracks))
    found, new_tracks = keep_and_reduce(tx, source, file.signal, tracks, partial(reports_of, file))
    reply.tracks = len(tracks)
    for report in found:
        if tx.is_future(report.epoch):
            reply.not_yet_due += 1
            reply.warnings.append(
                f"the report of {stamp(report.epoch)} is not due yet; its tracks are kept for the next import"
            )
    return [Row(report) for report in found], new_tracks


def _file(tx: Tx, source: str, rows: list[Row], reply: ImportOut) -> None:
    last_rows = {row.report.epoch: row for row in rows}
    first, last = min(last_rows), max(last_rows)
    filing = file_reports(tx, source, [row.report for row in rows])
    reply.added += filing.added
    reply.revised += len(filing.revisions)
    reply.unchanged += filing.unchanged
    if not filing.changed:
        return
    if filing.revisions:
        lines = {row.report: row.line for row in rows}
        reply.revisions += [
            RevisionOut(
                source=source,
                epoch=new.epoch,
                mjd=to_mjd(new.epoch),
                line=lines[new],
                old=RevisedValues.model_validate(asdict(old)),
                new=RevisedValues.model_validate(asdict(new)),
            )
            for old, new in filing.revisions
        ]
        old, new = filing.revisions[-1]
        reply.warnings.append(
            f"{len(filing.revisions):,} revised for source {quoted(source)}; "
            f"the latest is {stamp(new.epoch)}, from {old.a0_ns:g} to {new.a0_ns:g} ns"
        )
    if revived := [epoch for epoch in filing.revived if not last_rows[epoch].rejected]:
        reply.warnings.append(
            f"{len(revived):,} of the revised reports of source {quoted(source)} had been rejected by an "
            f"operator, the latest of {stamp(max(revived))}; a rejection does not pass to a new value, "
            "so review each again, and reject it if it is still wrong"
        )
    if rejected := {epoch for epoch, row in last_rows.items() if row.rejected}:
        _carry_over_rejections(tx, source, rejected)
    if held := imports.reports_filed_by(tx.db, tx.seq, source, first, last, "quarantined"):
        reply.quarantined += len(held)
        reply.warnings.append(
            f"{len(held):,} quarantined for source {quoted(source)}, the latest of {stamp(held[-1].epoch)}; "
            "they move nothing until an operator accepts them"
        )


def _carry_over_rejections(tx: Tx, source: str, epochs: set[datetime]) -> None:
    """What an export marks as rejected must not come back to life. A report stored before is left alone."""
    first, last = min(epochs), max(epochs)
    rows = [
        row for row in imports.reports_filed_by(tx.db, tx.seq, source, first, last) if row.epoch in epochs
    ]
    decide(tx, rows, "reject", "Rejected in the imported file")


# Keep satellite tracks, so that files sent one by one give the reports that they would give together.


def keep_and_reduce(
    tx: Tx,
    source: str,
    signal: str | None,
    tracks: list[Track],
    reduce: Callable[[list[Track]], list[Report]] = daily_reports,
) -> tuple[list[Report], int]:
    """The reports of the tracks' days and of other days that they change, and how many tracks are new."""
    days = {track.noon for track in tracks}
    first, last = min(days) - DAY, max(days) + DAY
    by_signal = imports.tracks_between(tx.db, source, first - 2 * DAY, last + DAY)
    held = {(track.epoch, track.prn): track for track in by_signal.pop(signal, [])}
    if by_signal:
        raise _two_signals(source, next(iter(by_signal)), signal)

    new = [track for track in tracks if held.get((track.epoch, track.prn)) != track]
    imports.drop_tracks(tx.db, source, [track for track in new if (track.epoch, track.prn) in held])
    imports.add_tracks(tx.db, source, signal, new)

    filed = {
        row.epoch: reports.report_from(row) for row in reports.newest_between(tx.db, source, first, last)
    }
    # A day's line reaches back into the day before; and that day may have been waiting for its noon.
    reached = {track.noon + DAY for track in new} | ({first} - filed.keys())
    found = [
        report
        for report in reduce([*held.values(), *new])
        if report.epoch in days or (report.epoch in reached and report != filed.get(report.epoch))
    ]
    return found, len(new)


def _two_signals(source: str, stored: str | None, offered: str | None) -> Conflict:
    """Signals have different delays in a receiver: one line through both would show a false rate."""
    theirs, ours = (f"signal {name}" if name else "USNO's track table" for name in (stored, offered))
    same = f"set {option('signal')} to {stored}, or " if stored and offered else ""
    return Conflict(
        f"the tracks of source {quoted(source)} around these days are of {theirs}, not {ours}; "
        f"{same}give another source",
        field="signal",
    )
