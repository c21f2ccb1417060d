"""Conversion of command-line options into policies, scenario events and a plant (the unsteered clock)."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path

from gpssteer.cli import files
from gpssteer.cli.arguments import chosen_settings, preset_named
from gpssteer.cli.output import printable
from gpssteer.errors import InvalidInput
from gpssteer.formats.detect import read_file
from gpssteer.formats.joining import joined
from gpssteer.formats.options import ReadOptions
from gpssteer.formats.records import Kind, ReportFile
from gpssteer.simulation.plants import MODELS, Sample, modelled, recorded
from gpssteer.simulation.replay import LINK, MAX_DAYS, Scenario, Trace
from gpssteer.steering.laws import law_names
from gpssteer.steering.policy import Policy
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import DAY, LATEST, days_between, stamp
from gpssteer.wire.faults import validated

MOST_RATE_NS_PER_DAY = 10_000
_MODEL_START = datetime(1983, 1, 1, tzinfo=UTC)
_MODEL_DAYS = 500
TAI = "TAI"
_FREE_SCALE = re.compile(r"TA\(\w+\)|EAL", re.I)


def check_range(flag: str, value: float | None, least: float, most: float) -> None:
    if value is not None and not least <= value <= most:
        raise InvalidInput(f"{flag}: {value} is out of range; give a value from {least:,} to {most:,}")


def policy_with(settings: Iterable[str], preset: str | None = None) -> Policy:
    """Return the default policy, changed by the preset and then by each NAME=VALUE."""
    # The preset's law is left out, so that all the laws are still compared.
    values = {name: value for name, value in preset_named(preset).items() if name != "law"}
    return validated(Policy, values | chosen_settings(None, settings, None))


def with_link(policy: Policy) -> Policy:
    backups = dict.fromkeys((*policy.backup_sources, LINK))
    return validated(Policy, policy.model_dump(exclude_unset=True) | {"backup_sources": list(backups)})


def policies(policy: Policy, laws: Sequence[str]) -> list[Policy]:
    """Return a policy for each law that --law or --set names, or for every law if they name none."""
    names = [name.strip() for listed in laws for name in listed.split(",")]
    if "law" in policy.model_fields_set:
        names.append(policy.law)
    chosen = [law for name in names or ["all"] for law in (law_names() if name == "all" else [name])]
    return [validated(Policy, policy.model_dump() | {"law": law}) for law in dict.fromkeys(chosen)]


def events(
    flag: str, texts: Iterable[str], example: str, days: int, sizes: tuple[float, float]
) -> tuple[tuple[float, float], ...]:
    """Parse each DAY:SIZE that was given for an option, and check the range of both numbers."""
    found = []
    for text in texts:
        try:
            day, size = map(float, text.split(":"))
        except ValueError:
            raise InvalidInput(f"{flag}: {text[:40]!r} is not two numbers; write it like {example}") from None
        check_range(f"the day of {flag}", day, 0, days)
        check_range(f"the size of {flag}", size, *sizes)
        found.append((day, size))
    return tuple(found)


def model_plant(
    name: str,
    seed: int,
    start: datetime | None,
    days: int | None,
    offset_ns: float | None,
    rate: float | None,
    end: datetime | None = None,
) -> list[Sample]:
    model, start = MODELS[name], start or _MODEL_START
    days = (end - start).days if end else days or _MODEL_DAYS
    check_range(f"the days from {start:%Y-%m-%d} to --to", days, 1, MAX_DAYS)
    if start + (days + 7) * DAY >= LATEST:
        raise InvalidInput(
            f"the run would pass the year {LATEST.year - 1}; give an earlier --from or fewer --days"
        )
    if offset_ns is not None:
        model = replace(model, offset_ns=offset_ns)
    if rate is not None:
        model = replace(model, rate_ns_per_day=rate)
    return list(islice(modelled(model, seed, start), days + 1))


def recorded_plant(
    reports: Sequence[Report],
    policy: Policy,
    start: datetime | None,
    days: int | None,
    offset_ns: float | None,
    end: datetime | None = None,
) -> list[Sample]:
    span = f"the record runs from {stamp(reports[0].epoch)} to {stamp(reports[-1].epoch)}"
    reports = [report for report in reports if start is None or report.epoch >= start]
    if reports:
        end = min(end or LATEST, reports[0].epoch + (days or MAX_DAYS) * DAY)
        reports = [report for report in reports if report.epoch <= end]
    if not reports or reports[-1].epoch - reports[0].epoch < DAY:
        raise InvalidInput(
            f"a simulation needs reports that span a day or more, and {span}; choose more of it"
        )
    samples = recorded(reports, policy)
    if offset_ns is None:
        return samples
    first_ns = next(sample.truth_ns for sample in samples if not math.isnan(sample.truth_ns))
    return [sample.moved(offset_ns - first_ns, 0) for sample in samples]


def as_recorded(plant: Sequence[Sample], scenario: Scenario, policy: Policy) -> Trace:
    """Return the record with no law and no fault, at the same samples by which the laws are scored."""
    trace = Trace(policy)
    for sample in plant:
        day = days_between(scenario.start, sample.report.epoch)
        if day <= scenario.days and not math.isnan(sample.truth_ns):
            trace.sample_days.append(day)
            trace.offsets_ns.append(sample.truth_ns)
    return trace


def load_clock(paths: Sequence[Path], reading: ReadOptions) -> ReportFile:
    """Read the files as `files.load_record` does, or else as a free-running time scale minus TAI.

    A free-running scale must never steer the service, but it is a good record of an unsteered clock.
    """
    try:
        return files.load_record(paths, reading)
    except InvalidInput:
        with suppress(InvalidInput):
            return joined([(printable(path.name), _against_tai(path, reading)) for path in paths])
        raise


def _against_tai(path: Path, reading: ReadOptions) -> ReportFile:
    data = files.read_bytes(path)
    if isinstance(file := read_file(data, reading), ReportFile) and file.kind is Kind.OTHER:
        sides = file.quantity.split(" − ")
        if TAI in sides and (scale := next((it for it in sides if it != TAI), None)):
            is_free = _FREE_SCALE.fullmatch(scale) or scale == reading.scale
            if is_free and isinstance(named := read_file(data, replace(reading, scale=scale)), ReportFile):
                return named
    raise InvalidInput("it is not a free scale against TAI")
