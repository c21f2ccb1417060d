"""The bulletin as one printable page with SVG plots. It has no script and loads nothing, so can be mailed."""

import math
from base64 import b64encode
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from hashlib import sha256
from html import escape
from itertools import groupby
from pathlib import Path

from gpssteer import __version__
from gpssteer.bulletin import wording
from gpssteer.steering.words import names_for
from gpssteer.timekeeping.instants import SECONDS_PER_DAY
from gpssteer.wire.bulletin import BulletinDay, BulletinOut

_STYLE = Path(__file__).with_name("page.css").read_text(encoding="utf-8")
# The page's Content-Security-Policy header, which allows its own style and nothing else.
CONTENT_POLICY = (
    f"default-src 'none'; style-src 'sha256-{b64encode(sha256(_STYLE.encode()).digest()).decode()}'; "
    "frame-ancestors 'none'"
)
# The plots' margins and widths, in the units of the SVG.
_LEFT, _RIGHT, _TOP, _BOTTOM = 62, 34, 8, 22
_WIDE, _HALF = 700, 340
_Points = Iterable[tuple[float, float]]


def as_html(bulletin: BulletinOut) -> str:
    title = escape(f"Bulletin of {wording.title(bulletin)}")
    accuracy, targets, steering, stability = map(_section, wording.figures(bulletin))
    parts = [
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title}</title>\n<style>{_STYLE}</style>",
        f'<p class="exercise">{wording.EXERCISE}</p>' if bulletin.exercise else "",
        f"<h1>{title}</h1>",
        *(f"<p>{escape(text)}</p>" for text in (wording.lead(bulletin), " ".join(bulletin.notes))),
        offset_plot(bulletin) if bulletin.days else "",
        steering_plot(bulletin) if any(day.steering_ns_per_day for day in bulletin.days) else "",
        f'<div class="pair">{accuracy}{steering}</div>',
        targets,
        f'<div class="pair">{stability}<div>{"".join(stability_plots(bulletin))}</div></div>',
        *map(_section, wording.details(bulletin)),
        _months(wording.daily(bulletin)) if bulletin.days else "",
        f"<footer>Made by gpssteer {__version__}.</footer>\n</html>\n",
    ]
    return "\n".join(parts)


def _table(table: wording.Table) -> str:
    if not table.rows:
        return f"<p>{table.if_empty}</p>"
    head = "".join(f"<th>{escape(heading)}</th>" for heading in table.headings)
    rows = ("".join(f"<td>{escape(cell)}</td>" for cell in row) for row in table.rows)
    body = "".join(f"<tr>{row}</tr>\n" for row in rows)
    kind = "numbers" if table.numbers else "text"
    return f'<table class="{kind}"><thead><tr>{head}</tr></thead><tbody>\n{body}</tbody></table>'


def _section(table: wording.Table) -> str:
    return f"<section><h2>{table.title}</h2>{_table(table)}</section>"


def _months(daily: wording.Table) -> str:
    months = (list(rows) for _, rows in groupby(daily.rows, key=lambda row: row[0][:7]))
    tables = "".join(_table(replace(daily, rows=rows)) for rows in months)
    return f'<h2>{daily.title}</h2><div class="months">{tables}</div>'


@dataclass(frozen=True, slots=True)
class _Axis:
    low: float
    high: float
    ticks: Sequence[tuple[float, str]]

    def share(self, value: float) -> float:
        return (value - self.low) / (self.high - self.low)


@dataclass(frozen=True, slots=True)
class _Frame:
    x: _Axis
    y: _Axis
    width: int
    height: int

    def across(self, x: float) -> float:
        return round(_LEFT + self.x.share(x) * (self.width - _LEFT - _RIGHT), 1)

    def down(self, y: float) -> float:
        return round(self.height - _BOTTOM - self.y.share(y) * (self.height - _TOP - _BOTTOM), 1)

    def line(self, kind: str, points: _Points) -> str:
        pairs = " ".join(f"{self.across(x)},{self.down(y)}" for x, y in points)
        return f'<polyline class="{kind}" points="{pairs}"/>'

    def dots(self, points: _Points) -> str:
        return "".join(f'<circle cx="{self.across(x)}" cy="{self.down(y)}" r="2.5"/>' for x, y in points)

    def figure(self, caption: str, *marks: str) -> str:
        grid = []
        for y, label in self.y.ticks:
            grid.append(self.line("zero" if label == "0" else "grid", [(self.x.low, y), (self.x.high, y)]))
            grid.append(f'<text x="{_LEFT - 6}" y="{self.down(y)}" dy="4" text-anchor="end">{label}</text>')
        label_y = self.height - 6
        for x, label in self.x.ticks:
            grid.append(self.line("grid", [(x, self.y.low), (x, self.y.high)]))
            grid.append(f'<text x="{self.across(x)}" y="{label_y}" text-anchor="middle">{label}</text>')
        return (
            f"<figure><figcaption>{escape(caption)}</figcaption>"
            f'<svg viewBox="0 0 {self.width} {self.height}" role="img" aria-label="{escape(caption)}">'
            f"{''.join([*grid, *marks])}</svg></figure>"
        )


def _linear(values: Sequence[float], most_ticks: int) -> _Axis:
    """Return a linear axis that covers the values and zero."""
    low, high = min(0, *values), max(0, *values)
    if high - low < 0.01:
        low, high = -0.01, 0.01
    least_step = (high - low) / most_ticks
    decade = 10 ** math.floor(math.log10(least_step))
    step = next(it * decade for it in (1, 2, 5, 10) if it * decade >= least_step)
    ticks = [count * step for count in range(math.floor(low / step), math.ceil(high / step) + 1)]
    return _Axis(ticks[0], ticks[-1], [(it, f"{it:z,.9g}".replace("-", "−")) for it in ticks])


def _decades(logs: Sequence[float]) -> _Axis:
    low = math.floor(min(logs))
    high = max(math.ceil(max(logs)), low + 1)
    return _Axis(low, high, [(it, f"{10.0**it:g}") for it in range(low, high + 1)])


def _calendar(days: Sequence[BulletinDay]) -> _Axis:
    """Return an axis in MJD. Its ticks are on the first of a year or a month if the period is long enough."""
    first = days[0]
    dates = [first.date + timedelta(days=count) for count in range(len(days) + 1)]
    months = [it for it in dates if it.day == 1]
    years = [it for it in months if it.month == 1]
    marked, letters = next(((it, n) for it, n in ((years, 4), (months, 7)) if len(it) >= 3), (dates, 10))
    marked = marked[:: math.ceil(len(marked) / 7)]
    ticks = [(first.mjd + (it - first.date).days, it.isoformat()[:letters]) for it in marked]
    return _Axis(first.mjd, first.mjd + len(days), ticks)


def offset_plot(bulletin: BulletinOut) -> str:
    days = bulletin.days
    band = [(it.mjd, it.offset_ns + 2 * it.sigma_ns) for it in days]
    band += [(it.mjd, it.offset_ns - 2 * it.sigma_ns) for it in reversed(days)]
    frame = _Frame(_calendar(days), _linear([y for _, y in band], 6), _WIDE, 220)
    points, settled = [(it.mjd, it.offset_ns) for it in days], sum(not it.provisional for it in days)
    dashed = " The dashed part may still change." if bulletin.provisional_from else ""
    return frame.figure(
        f"{names_for(bulletin.scale, bulletin.reference).difference} in ns, with a band of ± 2σ.{dashed}",
        frame.line("band", band),
        frame.line("value", points[:settled]),
        frame.line("value provisional", points[max(settled - 1, 0) :]),
        frame.dots(points if len(points) <= 7 else []),
    )


def steering_plot(bulletin: BulletinOut) -> str:
    days = bulletin.days
    frame = _Frame(_calendar(days), _linear([it.steering_ns_per_day for it in days], 3), _WIDE, 110)
    outline = [(it.mjd + side, it.steering_ns_per_day) for it in days for side in (0, 1)]
    return frame.figure(
        f"Each day's steering in ns/day. Positive speeds {names_for(bulletin.scale).time} up.",
        frame.line("bars", [(frame.x.low, 0), *outline, (frame.x.high, 0)]),
    )


def stability_plots(bulletin: BulletinOut) -> Iterable[str]:
    for caption, values in (
        ("Allan deviation, against τ in days.", [it.allan_deviation for it in bulletin.stability]),
        ("Time deviation in ns, against τ in days.", [it.time_deviation_ns for it in bulletin.stability]),
    ):
        taus_days = (it.tau_s / SECONDS_PER_DAY for it in bulletin.stability)
        points = [(math.log10(tau), math.log10(it)) for tau, it in zip(taus_days, values, strict=True) if it]
        if len(points) > 1:
            frame = _Frame(_decades([x for x, _ in points]), _decades([y for _, y in points]), _HALF, 115)
            yield frame.figure(caption, frame.line("value", points), frame.dots(points))
