"""The bulletin in words and tables, for the terminal and the printed page alike."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from gpssteer.steering.words import minute, names_for
from gpssteer.timekeeping.instants import SECONDS_PER_DAY
from gpssteer.wire.bulletin import BulletinDay, BulletinEvent, BulletinOut, Spread

EXERCISE = "EXERCISE: these values are from a rehearsal."
_VERDICTS = {True: "met", False: "NOT MET", None: "no data"}
_SPREAD_HEADINGS = ("RMS, ns", "95%, ns", "Peak, ns", "Days")


@dataclass(frozen=True, slots=True)
class Table:
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    if_empty: str = ""
    numbers: bool = True  # in all columns but the first


def title(bulletin: BulletinOut) -> str:
    return f"{names_for(bulletin.scale, bulletin.reference).difference}, {bulletin.start} to {bulletin.end}"


def lead(bulletin: BulletinOut) -> str:
    return (
        f"A positive offset means that {bulletin.scale} is ahead of {bulletin.reference}. The values are "
        f"smoothed, for 0 h UTC. Issued {minute(bulletin.issued_at)}; the steering source is "
        f"{bulletin.source!r}."
    )


def notes(start: date, end: date, days: Sequence[BulletinDay]) -> Iterator[str]:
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


def _spread_row(name: str, it: Spread) -> list[str]:
    return [
        name,
        size(it.rms_ns),
        size(it.p95_ns),
        size(it.peak_ns),
        size(it.span_days, 1).removesuffix(".0"),
    ]


def figures(bulletin: BulletinOut) -> Iterator[Table]:
    """Accuracy, targets, steering and stability."""
    spreads = [_spread_row("Offset", bulletin.offset)]
    if bulletin.broadcast:
        spreads.append(_spread_row("Broadcast error", bulletin.broadcast))
    if bulletin.measured:
        spreads.append(_spread_row("The same, measured", bulletin.measured))
    yield Table("Accuracy", ("", *_SPREAD_HEADINGS), spreads)
    yield Table(
        "Targets",
        ("", "Value, ns", "Within, ns", "Result"),
        [
            (it.description, size(it.value_ns), f"{it.limit_ns:,.10g}", _VERDICTS[it.met])
            for it in bulletin.targets
        ],
    )
    used = bulletin.steering
    yield Table(
        "Steering used",
        ("Entries", "In all, ns/day", "Net, ns/day", "Most in 24 h, ns/day", "Limit, ns/day"),
        [
            (
                f"{used.entries:,}",
                size(used.total_ns_per_day),
                signed(used.net_ns_per_day),
                size(used.peak_use_ns_per_day),
                size(used.limit_ns_per_day),
            )
        ],
    )
    yield Table(
        "Stability",
        ("τ, days", "Allan deviation", "Time deviation, ns", "Terms"),
        [
            (
                f"{it.tau_s / SECONDS_PER_DAY:,g}",
                f"{it.allan_deviation:.2e}",
                size(it.time_deviation_ns),
                f"{it.terms:,}",
            )
            for it in bulletin.stability
        ],
        "The period is too short for a deviation.",
    )


def details(bulletin: BulletinOut) -> Iterator[Table]:
    if bulletin.satellites:
        rows = [_spread_row(it.name, it) for it in bulletin.satellites]
        yield Table("Broadcast error by satellite", ("Satellite", *_SPREAD_HEADINGS), rows)
    kinds: dict[str, Sequence[BulletinEvent]] = {
        "Step": bulletin.steps,
        "Outage": bulletin.outages,
        "Amendment": bulletin.amendments,
    }
    events = sorted((minute(it.at), kind, it.description) for kind, found in kinds.items() for it in found)
    yield Table("Steps, outages and amendments", ("Time", "Kind", "What"), events, "There were none.", False)


def daily(bulletin: BulletinOut) -> Table:
    rows = [
        (f"{it.date}{'*' if it.provisional else ''}", str(it.mjd), signed(it.offset_ns), size(it.sigma_ns))
        for it in bulletin.days
    ]
    heading = "Daily values (* may still change)" if bulletin.provisional_from else "Daily values"
    return Table(heading, ("Date", "MJD", "Offset, ns", "σ, ns"), rows, "There are none.")
