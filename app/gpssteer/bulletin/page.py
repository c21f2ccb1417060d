"""The bulletin as one printable page, which has no script and loads nothing."""

from base64 import b64encode
from dataclasses import replace
from hashlib import sha256
from html import escape
from itertools import groupby

from gpssteer import __version__
from gpssteer.bulletin import plots, wording
from gpssteer.wire.bulletin import BulletinOut

_STYLE = """
@page { margin: 14mm }
body { max-width: 50rem; margin: 1.5rem auto; padding: 0 1rem; background: #fff; color: #18212c;
  font: 14px/1.4 system-ui, sans-serif; font-variant-numeric: tabular-nums; overflow-wrap: break-word }
h1 { margin: 0; font-size: 1.6em }
h2 { margin: 1.2em 0 .3em; font-size: 1.1em; break-after: avoid }
p { margin: .4em 0 }
.exercise { padding: .3em .6em; border: 2px solid; font-weight: 700 }
.pair { display: grid; gap: 0 2em; grid-template-columns: repeat(auto-fit, minmax(min(100%, 19rem), 1fr)) }
.pair, figure, tr, .months table { break-inside: avoid }
.months { display: grid; gap: 1em 1.5em; grid-template-columns: repeat(auto-fill, minmax(18em, 1fr));
  align-items: start; font-size: .8em }
.months td { padding-block: 0; border: 0 }
.months tr:nth-child(5n) td { border-bottom: 1px solid #d5dae1 }
table { width: 100%; border-collapse: collapse }
th, td { padding: .15em .4em; border-bottom: 1px solid #d5dae1; text-align: left; vertical-align: top }
th { border-color: #556170; font-size: .9em; vertical-align: bottom }
tr > :first-child { padding-left: 0 }
.numbers tr > :not(:first-child) { text-align: right }
.text td:last-child { width: 65%; overflow-wrap: anywhere }
figure { margin: 1em 0 0 }
figcaption, footer { color: #556170; font-size: .9em }
footer { margin-top: 1.5em }
svg { display: block; width: 100% }
text { fill: #556170; font-size: 11px }
polyline { fill: none; stroke-linejoin: round }
circle { fill: #1b62b5 }
.grid { stroke: #e4e8ed }
.zero { stroke: #8791a0 }
.band { fill: #1b62b5; opacity: .2 }
.value { stroke: #1b62b5; stroke-width: 1.3 }
.provisional { stroke-dasharray: 4 3 }
.bars { fill: #c25700 }
@media screen and (max-width: 40rem) { body > figure { overflow-x: auto } body > figure svg { width: 38rem } }
@media print { body { max-width: none; margin: 0; padding: 0; font-size: 9pt } }
"""
# The page's Content-Security-Policy header, which allows its own style and nothing else.
CONTENT_POLICY = (
    f"default-src 'none'; style-src 'sha256-{b64encode(sha256(_STYLE.encode()).digest()).decode()}'; "
    "frame-ancestors 'none'"
)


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
        plots.offset_plot(bulletin) if bulletin.days else "",
        plots.steering_plot(bulletin) if any(day.steering_ns_per_day for day in bulletin.days) else "",
        f'<div class="pair">{accuracy}{steering}</div>',
        targets,
        f'<div class="pair">{stability}<div>{"".join(plots.stability_plots(bulletin))}</div></div>',
        *map(_section, wording.details(bulletin)),
        _months(wording.daily(bulletin)),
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
    if not daily.rows:
        return ""
    months = (list(rows) for _, rows in groupby(daily.rows, key=lambda row: row[0][:7]))
    tables = "".join(_table(replace(daily, rows=rows)) for rows in months)
    return f'<h2>{daily.title}</h2><div class="months">{tables}</div>'
