"""Combine several files of one record, with the same result as importing them in turn."""

from collections.abc import Sequence
from dataclasses import replace

from gpssteer.errors import InvalidInput
from gpssteer.formats.options import option
from gpssteer.formats.records import Kind, ReportFile, Row
from gpssteer.formats.rows import in_order_of_issue
from gpssteer.formats.scales import RAPID_UTC
from gpssteer.formats.tracks import distinct, reports_of
from gpssteer.steering.reports import Report


def joined(files: Sequence[tuple[str, ReportFile]]) -> ReportFile:
    """Combine pairs of a name and a file. A later file revises an earlier, but UTCr never revises UTC."""
    (first_name, first), *others = files
    if not others:
        return first
    for name, file in others:
        if file.quantity != first.quantity and not (file.kind is first.kind is Kind.UTC):
            raise InvalidInput(
                f"{name} holds {file.quantity}, and {first_name} holds {first.quantity}; "
                "give files of one quantity"
            )
    with_tracks = [file for _, file in files if file.tracks]
    if len(signals := {file.signal or "USNO's table" for file in with_tracks}) > 1:
        raise InvalidInput(
            f"the files' tracks are of {' and '.join(sorted(signals))}, whose delays differ; "
            f"give files of one kind, or set {option('signal')}",
            field="signal",
        )
    # A day's fit also uses tracks of the day before, so the tracks are reduced together.
    tracks = distinct(track for file in with_tracks for track in file.tracks)
    daily = {it.epoch: Row(it) for it in reports_of(with_tracks[0], tracks)} if tracks else {}
    ordered = sorted(files, key=lambda named: named[1].reference != RAPID_UTC)
    rows: list[Row] = []
    warnings = []
    known: dict[object, Report] = {}
    for name, file in ordered:
        own = [daily[row.report.epoch] for row in file.rows] if file.tracks else file.rows
        latest = {row.report.epoch: row.report for row in own}
        warnings += [f"{name}: {warning}" for warning in file.warnings]
        if revised := sum(known.get(epoch, report) != report for epoch, report in latest.items()):
            warnings.append(f"{name}: it revises {revised:,} of the other files' reports")
        known.update(latest.items())
        rows += own
    return replace(
        ordered[-1][1],
        format=", ".join(dict.fromkeys(file.format for _, file in files)),
        rows=in_order_of_issue(rows),
        skipped=sum(file.skipped for _, file in files),
        warnings=warnings,
        tracks=tracks,
        signal=with_tracks[0].signal if tracks else None,
    )
