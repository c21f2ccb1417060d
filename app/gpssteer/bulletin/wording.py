"""The bulletin's sentences and tables, which the terminal and the printable page share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime

from gpssteer.formats.export import EXERCISE as EXERCISE
from gpssteer.steering.words import minute, names_for
from gpssteer.timekeeping.instants import SECONDS_PER_DAY
from gpssteer.wire import bulletin as wire
from gpssteer.wire.ledger import AmendmentOut, EntryValues
from gpssteer.wire.reports import StepOut

_VERDICTS = {True: "met", False: "NOT MET", None: "no data"}
_SPREAD_HEADINGS = ("RMS, ns", "95%, ns", "Peak, ns", "Days")


@dataclass(frozen=True, slots=True)
class Table:
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    if_empty: str = ""
    numbers: bool = True  # whether every column but the first holds numbers


def title(bulletin: wire.BulletinOut) -> str:
    return f"{names_for(bulletin.scale, bulletin.reference).difference}, {bulletin.start} to {bulletin.end}"


def lead(bulletin: wire.BulletinOut) -> str:
    return (
        f"A positive offset means that {bulletin.scale} is ahead of {bulletin.reference}. The values are "
        f"smoothed, for 0 h UTC. Issued {minute(bulletin.issued_at)}; the steering source is "
        f"{bulletin.source!r}."
    )


def notes(start: date, end: date, days: Sequence[wire.BulletinDay]) -> Iterator[str]:
    if not days:
        yield "No day of this period lies between accepted reports, so it has no values."
        return
    if start < days[0].date:
        yield f"There is no value before {days[0].date}, for want of an earlier accepted report."
    if days[-1].date < end:
        yield f"There is no value after {days[-1].date}, for want of a later accepted report."
    correction = "changes only with a correction to the past, such as a revised report or an amendment"
    if first := next((day.date for day in days if day.provisional), None):
        yield f"The days from {first} on may still change as reports come in. Any other day {correction}."
    else:
        yield f"Every day is settled: it {correction}."


def size(value: float | None, places: int = 2) -> str:
    return "–" if value is None else f"{value:,.{places}f}"


def signed(value: float) -> str:
    return f"{value:+z,.2f}".replace("-", "−")


def _spread_row(name: str, it: wire.Spread) -> list[str]:
    days = size(it.span_days, 1).removesuffix(".0")
    return [name, size(it.rms_ns), size(it.p95_ns), size(it.peak_ns), days]


def _deviation_row(it: wire.Deviation) -> tuple[str, ...]:
    tau_days = it.tau_s / SECONDS_PER_DAY
    return f"{tau_days:,g}", f"{it.allan_deviation:.2e}", size(it.time_deviation_ns), f"{it.terms:,}"


def figures(bulletin: wire.BulletinOut) -> Iterator[Table]:
    """Yield four tables, in this order: accuracy, targets, steering and stability."""
    spreads = [_spread_row("Offset", bulletin.offset)]
    if bulletin.broadcast:
        spreads.append(_spread_row("Broadcast error", bulletin.broadcast))
    if bulletin.measured:
        spreads.append(_spread_row("The same, measured", bulletin.measured))
    yield Table("Accuracy", ("", *_SPREAD_HEADINGS), spreads)
    targets = [
        (it.description, size(it.value_ns), f"{it.limit_ns:,.10g}", _VERDICTS[it.met])
        for it in bulletin.targets
    ]
    yield Table("Targets", ("", "Value, ns", "Within, ns", "Result"), targets)
    used = bulletin.steering
    steering = {
        "Entries": f"{used.entries:,}",
        "In all, ns/day": size(used.total_ns_per_day),
        "Net, ns/day": signed(used.net_ns_per_day),
        "Most in 24 h, ns/day": size(used.peak_use_ns_per_day),
        "Limit, ns/day": size(used.limit_ns_per_day),
    }
    yield Table("Steering used", tuple(steering), [tuple(steering.values())])
    headings = "τ, days", "Allan deviation", "Time deviation, ns", "Terms"
    deviations = [_deviation_row(it) for it in bulletin.stability]
    yield Table("Stability", headings, deviations, "The period is too short for a deviation.")


def details(bulletin: wire.BulletinOut) -> Iterator[Table]:
    if bulletin.satellites:
        rows = [_spread_row(it.name, it) for it in bulletin.satellites]
        yield Table("Broadcast error by satellite", ("Satellite", *_SPREAD_HEADINGS), rows)
    kinds: dict[str, Sequence[wire.BulletinEvent]] = {
        "Step": bulletin.steps,
        "Outage": bulletin.outages,
        "Amendment": bulletin.amendments,
    }
    events = sorted((minute(it.at), kind, it.description) for kind, found in kinds.items() for it in found)
    yield Table("Steps, outages and amendments", ("Time", "Kind", "What"), events, "There were none.", False)


def daily(bulletin: wire.BulletinOut) -> Table:
    rows = [
        (f"{it.date}{'*' if it.provisional else ''}", str(it.mjd), signed(it.offset_ns), size(it.sigma_ns))
        for it in bulletin.days
    ]
    heading = "Daily values (* may still change)" if bulletin.provisional_from else "Daily values"
    return Table(heading, ("Date", "MJD", "Offset, ns", "σ, ns"), rows, "There are none.")


def known_step(step: StepOut) -> wire.BulletinStep:
    phase_ns = step.phase_ns if step.estimated_phase_ns is None else step.estimated_phase_ns
    sizes = (phase_ns, "ns"), (step.rate_ns_per_day, "ns/day")
    amount = " and ".join(f"{signed(it)} {unit}" for it, unit in sizes if it)
    amount = amount or ("a size not yet known" if phase_ns is None else "zero")
    estimated = "" if step.estimated_phase_ns is None else ", as estimated,"
    where = f"the reports of {step.source!r} alone" if step.source else "the offset"
    return wire.BulletinStep(
        at=step.epoch,
        announced=True,
        phase_ns=phase_ns,
        rate_ns_per_day=step.rate_ns_per_day,
        source=step.source,
        description=f"A known step of {amount}{estimated} in {where}: {step.reason}",
    )


def found_step(epoch: datetime, size_ns: float, note: str | None) -> wire.BulletinStep:
    description = f"Nobody announced it. {note}." if note else "Nobody announced it."
    return wire.BulletinStep(at=epoch, announced=False, phase_ns=size_ns, description=description)


def amendment(change: AmendmentOut) -> wire.BulletinAmendment:
    moved = change.before.applied_at != change.after.applied_at
    before, after = (_entry_in_words(it, moved) for it in (change.before, change.after))
    return wire.BulletinAmendment(
        at=change.after.applied_at,
        entry_id=change.entry_id,
        amended_at=change.amended_at,
        description=f"Entry {change.entry_id} was {before}, and became {after} "
        f"on {minute(change.amended_at)}: {change.reason}",
    )


def _entry_in_words(entry: EntryValues, with_time: bool) -> str:
    if entry.void:
        return "void"
    parts = {
        "a step of {} ns/day": entry.frequency_step_ns_per_day,
        "a drift of {} ns/day²": entry.drift_ns_per_day2,
    }
    steer = " with ".join(words.format(f"{it:+.9g}".replace("-", "−")) for words, it in parts.items() if it)
    return (steer or "zero") + (f" at {minute(entry.applied_at)}" if with_time else "")
