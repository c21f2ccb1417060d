"""A simulation's results: as a table, as JSON and as CSV."""

import csv
import io
import math
import os
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from gpssteer.cli.output import print_heading, print_table, printable, write_output
from gpssteer.errors import InvalidInput
from gpssteer.simulation.replay import Scenario, Trace
from gpssteer.simulation.scores import Score, score
from gpssteer.timekeeping.instants import DAY, stamp

RECORD = "record"
_RECORD_SCORES = "rms_ns", "peak_ns", "overshoot_ns", "overshoot_percent", "settle_days"
HEADINGS = (
    "Law",
    "RMS\nns",
    "Peak\nns",
    "Overshoot\nns",
    "Settles\nday",
    "Effort\nns/day",
    "Days at\nlimit",
    "Broadcast\nRMS ns",
)


@dataclass(frozen=True, slots=True)
class Results:
    clock: str
    scenario: Scenario
    warm_up_days: int
    band_ns: float
    runs: list[tuple[Trace, Score]]
    warnings: list[str]
    record: Trace | None = None  # a file's own offsets, with no law

    @property
    def record_score(self) -> Score | None:
        return score(self.record, self.warm_up_days, self.band_ns) if self.record else None

    @property
    def title(self) -> str:
        return f"{self.scenario.days:,} days of {self.clock}"

    @property
    def headings(self) -> tuple[str, ...]:
        """The table's headings, without the broadcast column unless the steered scale is GPS time."""
        return HEADINGS if self.runs[0][0].policy.names.is_gps else HEADINGS[:-1]

    def rows(self) -> list[list[str]]:
        scores = {trace.policy.law: it for trace, it in self.runs} | {RECORD: self.record_score}
        return [
            [
                name,
                figure(it.rms_ns),
                figure(it.peak_ns),
                figure(it.overshoot_ns),
                "never" if it.settle_days is None else f"{it.settle_days:,.0f}",
                figure(it.steering_rms_ns_per_day),
                figure(None) if name == RECORD else f"{it.days_at_limit:,}",
                figure(it.broadcast_rms_ns),
            ][: len(self.headings)]
            for name, it in scores.items()
            if it
        ]

    def notes(self) -> list[str]:
        notes = [
            f"RMS, peak and effort (the RMS daily change of rate) count from day {self.warm_up_days:,}.",
            f"Overshoot is the first swing past zero. Settled is within ±{self.band_ns:g} ns to the end.",
        ]
        if self.record:
            notes.append("The record is the file's own offsets, to which each law adds its steering.")
        if quarantined := max(it.quarantined_reports for _, it in self.runs):
            notes.append(f"Reports quarantined: {quarantined:,}.")
        return notes


def figure(value: float | None) -> str:
    if value is None:
        return "–"
    return f"{value:,.{2 if value < 10 else 1 if value < 1000 else 0}f}"


def print_results(results: Results) -> None:
    print_heading(results.title)
    print_table(results.headings, results.rows())
    print()
    for line in [*results.notes(), *(f"Warning: {warning}" for warning in results.warnings)]:
        print(printable(line))


def as_json(results: Results) -> dict[str, Any]:
    policy, record = results.runs[0][0].policy, results.record_score
    return {
        "clock": results.clock,
        **asdict(results.scenario),
        "warm_up_days": results.warm_up_days,
        "band_ns": results.band_ns,
        "settings": policy.model_dump(exclude_defaults=True, exclude={"law"}),
        "runs": [{"law": trace.policy.law, **asdict(it)} for trace, it in results.runs],
        RECORD: record and {name: getattr(record, name) for name in _RECORD_SCORES},
        "warnings": results.warnings,
    }


def as_csv(results: Results) -> str:
    """Return CSV with a row for each law and each time that has an offset or a steer."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    steering = ["frequency_step_ns_per_day", "drift_ns_per_day2", "limited"]
    record = results.record
    recorded_ns = dict(zip(record.sample_days, record.offsets_ns, strict=True)) if record else {}
    of_record = ["record_offset_ns"] if record else []
    writer.writerow(["law", "day", "epoch", "offset_ns", "broadcast_error_ns", *steering, *of_record])
    for trace, _ in results.runs:
        pairs = zip(trace.offsets_ns, trace.broadcast_errors_ns, strict=True)
        seen = dict(zip(trace.sample_days, pairs, strict=True))
        entered: dict[float, tuple[float, float, int]] = {
            day: (steer.frequency_step_ns_per_day, steer.drift_ns_per_day2, int(limited))
            for day, (steer, limited) in enumerate(zip(trace.steers, trace.limited, strict=True))
        }
        for day in sorted({*seen, *entered}):
            values = [*seen.get(day, [math.nan] * 2), *entered.get(day, [math.nan] * 3)]
            values += [recorded_ns.get(day, math.nan)] if record else []
            cells = ["" if math.isnan(value) else round(value, 6) for value in values]
            epoch = stamp(results.scenario.start + day * DAY)
            writer.writerow([trace.policy.law, f"{day:.10g}", epoch, *cells])
    return text.getvalue()


def check_destinations(paths: list[Path], source: Path | None = None, *more: Path) -> None:
    """Check the output paths before the run, so that a mistake wastes no time and overwrites no input."""
    taken = {path.resolve(): "the record itself" for path in (source, *more) if path}
    for path in paths:
        if path.is_dir() or not path.parent.is_dir():
            raise InvalidInput(f"cannot write {str(path)!r}; name a file in a folder that exists")
        if path.resolve() in taken:
            raise InvalidInput(f"{str(path)!r} would overwrite {taken[path.resolve()]}; give another name")
        taken[path.resolve()] = "the other output"


def write(path: Path, text: str) -> None:
    write_output(path, text.replace("\n", os.linesep).encode(errors="replace"))
