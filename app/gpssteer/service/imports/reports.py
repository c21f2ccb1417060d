"""Import a file of reports or of satellite tracks, and describe the result."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from shlex import quote

from gpssteer.errors import Conflict, InvalidInput
from gpssteer.formats.detect import only_source, sources_of
from gpssteer.formats.options import option
from gpssteer.formats.records import Kind, ReportFile, Row, Track
from gpssteer.formats.rows import name_lines
from gpssteer.formats.scales import GPS
from gpssteer.formats.text import quoted
from gpssteer.formats.tracks import daily_reports, reports_of
from gpssteer.service.cycle import run_cycle
from gpssteer.service.policy import update_reference
from gpssteer.service.reports.filing import apply_decision, file_reports
from gpssteer.service.reports.sources import check_source, default_source, source_named
from gpssteer.service.transaction import Tx
from gpssteer.steering.reports import Report
from gpssteer.store import reports
from gpssteer.timekeeping.instants import DAY, stamp, to_mjd
from gpssteer.wire.imports import ImportOut, RevisedValues, RevisionOut

MAX_SOURCES = 100
# A clock that is being brought in may be two or three tolerances out. A wrong unit gives a factor of 1,000.
_FAR_PAST_TOLERANCE = 3
_AS_READ = "format", "quantity", "sign", "unit", "reference", "scale", "signal", "skipped"
_AUDITED = {"format", "quantity", "sign", "unit", "sources", "added", "revised", "first_epoch", "last_epoch"}


def import_reports(tx: Tx, file: ReportFile, source: str | None) -> ImportOut:
    """Import reports. `source` selects one of a table's several sources, or else names every row's source."""
    if source is not None and len(sources_of(file)) > 1:
        file = only_source(file, source)
    by_source = _by_source(tx, file, source)
    epochs = [row.report.epoch for row in file.rows]
    reply = ImportOut(
        **{name: getattr(file, name) for name in _AS_READ},
        sources=sorted(by_source),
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
    _describe_values(tx, file, reply)

    for name, rows in by_source.items():
        if rows := [row for row in rows if not tx.is_future(row.report.epoch)]:
            _store_rows(tx, name, rows, reply)
    if reply.added or reply.revised or new_tracks:
        facts = reply.model_dump(include=_AUDITED)
        if file.scale != GPS:
            facts |= {"scale": file.scale, "clock": file.clock}
        tx.audit("report.import", **facts, new_tracks=new_tracks, may_steer=file.kind is not Kind.OTHER)
        if file.clock and tx.policy.source in by_source:
            update_reference(tx)
        run_cycle(tx)
    return reply


def _describe_values(tx: Tx, file: ReportFile, reply: ImportOut) -> None:
    if not (due := [report for report in file.latest() if not tx.is_future(report.epoch)]):
        return
    largest = max(due, key=lambda report: abs(report.a0_ns))
    reply.first_ns, reply.last_ns, reply.largest_ns = due[0].a0_ns, due[-1].a0_ns, largest.a0_ns
    times = abs(largest.a0_ns) / tx.policy.tolerance_ns
    if times > _FAR_PAST_TOLERANCE and file.kind is not Kind.OTHER:
        reply.warnings.append(
            f"the largest value, {largest.a0_ns:+,.0f} ns on {largest.epoch:%Y-%m-%d}, is {times:,.0f} times "
            f"the tolerance of {tx.policy.tolerance_ns:,g} ns; check that the unit is really {file.unit}"
        )


def _by_source(tx: Tx, file: ReportFile, source: str | None) -> dict[str, list[Row]]:
    given = dict.fromkeys(source or row.source for row in file.rows)  # each name is looked up only once
    if len(given) > MAX_SOURCES:
        raise InvalidInput(f"the table names more than {MAX_SOURCES} sources; rename its source column")
    names: dict[str | None, str] = {}
    spellings: dict[str, str] = {}  # `Lab` and `lab` are one source, even when both are new
    for name in given:
        known = source_named(tx, name or default_source(tx, file))
        names[name] = spellings.setdefault(known.casefold(), known) if known == name else known
    by_source: dict[str, list[Row]] = {}
    for row in file.rows:
        by_source.setdefault(names[source or row.source], []).append(row)
    return by_source


def _skip_future(tx: Tx, reply: ImportOut, which: str, count: int, out_of: int) -> None:
    """Count future rows as skipped. A published table may end in predictions, which a later import takes."""
    reply.warnings += tx.skip_future(which, count, out_of)
    reply.skipped += count
    reply.not_yet_due += count


def _rows_from_tracks(tx: Tx, file: ReportFile, source: str, reply: ImportOut) -> tuple[list[Row], int]:
    """Store the tracks. Return the daily reports made from them, and how many tracks are new."""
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


def _store_rows(tx: Tx, source: str, rows: list[Row], reply: ImportOut) -> None:
    last_rows = {row.report.epoch: row for row in rows}
    first, last = min(last_rows), max(last_rows)
    filing = file_reports(tx, source, rows)
    reply.added += filing.added
    reply.revised += len(filing.revisions)
    reply.unchanged += filing.unchanged
    if filing.outdated:
        reply.warnings.append(
            f"{filing.outdated:,} outdated for source {quoted(source)}: later values are in force, and stay"
        )
    rejected = {epoch for epoch, row in last_rows.items() if row.rejected}
    if filing.unchanged:
        _note_still_rejected(tx, source, last_rows.keys() - rejected, reply)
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
                old=RevisedValues.model_validate(old, from_attributes=True),
                new=RevisedValues.model_validate(new, from_attributes=True),
            )
            for old, new in filing.revisions
        ]
        old, new = filing.revisions[-1]
        reply.warnings.append(
            f"{len(filing.revisions):,} revised for source {quoted(source)}; "
            f"the latest is {stamp(new.epoch)}, from {old.a0_ns:g} to {new.a0_ns:g} ns"
        )
    if revived := [epoch for epoch in filing.revived if epoch not in rejected]:
        reply.warnings.append(
            f"{len(revived):,} of the revised reports of source {quoted(source)} had been rejected by an "
            f"operator, the latest of {stamp(max(revived))}; a rejection does not pass to a new value, "
            "so review each again, and reject it if it is still wrong"
        )
    if rejected:
        # An exported file marks the rejected reports. Only those that are new here are rejected again.
        filed = reports.reports_filed_by(tx.db, tx.seq, source, min(rejected), max(rejected))
        chosen = [row for row in filed if row.epoch in rejected]
        apply_decision(tx, chosen, "reject", "Rejected in the imported file")
    if quarantined := reports.reports_filed_by(tx.db, tx.seq, source, first, last, "quarantined"):
        reply.quarantined += len(quarantined)
        reply.warnings.append(
            f"{len(quarantined):,} quarantined for source {quoted(source)}, the latest of "
            f"{stamp(quarantined[-1].epoch)}; they move nothing until an operator accepts them"
        )


def _note_still_rejected(tx: Tx, source: str, epochs: set[datetime], reply: ImportOut) -> None:
    stored = reports.reports_between(tx.db, source, min(epochs), max(epochs)) if epochs else ()
    if rejected := sorted({row.epoch for row in stored if row.status == "rejected"} & epochs):
        reply.still_rejected += len(rejected)
        which = f"--source {quote(source)} --from {stamp(rejected[0])} --to {stamp(rejected[-1])}"
        reply.warnings.append(
            f"{len(rejected):,} of the reports were rejected earlier, and stay rejected, so they steer "
            "nothing; to use them, an operator resets them in History, or runs "
            f"`gpssteer review reset {which} --reason WHY`"
        )


def keep_and_reduce(
    tx: Tx,
    source: str,
    signal: str | None,
    tracks: list[Track],
    reduce: Callable[[list[Track]], list[Report]] = daily_reports,
) -> tuple[list[Report], int]:
    """Store tracks. Return the reports of the days that they cover or change, and how many tracks are new."""
    days = {track.noon for track in tracks}
    first, last = min(days) - DAY, max(days) + DAY
    by_signal = reports.tracks_between(tx.db, source, first - 2 * DAY, last + DAY)
    existing = {(track.epoch, track.prn): track for track in by_signal.pop(signal, [])}
    if by_signal:
        # The receiver's delay differs between signals, so a fit to both would give a false rate.
        stored = next(iter(by_signal))
        theirs, ours = (f"signal {name}" if name else "USNO's track table" for name in (stored, signal))
        same = f"set {option('signal')} to {stored}, or " if stored and signal else ""
        raise Conflict(
            f"the tracks of source {quoted(source)} around these days are of {theirs}, not {ours}; "
            f"{same}give another source",
            field="signal",
        )

    # Tracks are kept so that files sent one by one give the same reports as files sent together.
    new = [track for track in tracks if existing.get((track.epoch, track.prn)) != track]
    reports.drop_tracks(tx.db, source, [track for track in new if (track.epoch, track.prn) in existing])
    reports.add_tracks(tx.db, source, signal, new)

    rows = reports.newest_between(tx.db, source, first, last)
    filed = {row.epoch: reports.report_from(row) for row in rows}
    # A day's fit also uses the previous day's tracks. And that day's report may not have been due before.
    affected = {track.noon + DAY for track in new} | ({first} - filed.keys())
    found = [
        report
        for report in reduce([*existing.values(), *new])
        if report.epoch in days or (report.epoch in affected and report != filed.get(report.epoch))
    ]
    return found, len(new)
