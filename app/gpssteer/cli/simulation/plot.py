"""A plot of a simulation's results, as one HTML page that needs no network."""

from html import escape
from pathlib import Path
from string import Template

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from gpssteer.cli.simulation.results import RECORD, Results
from gpssteer.steering.laws import law_names

# These are Okabe and Ito's colours. Each has its own dash pattern, for readers who cannot see colour.
_LINES = [
    ("#D55E00", "2px,2px"),
    ("#009E73", "5px,2px"),
    ("#0072B2", "11px,2px"),
    ("#000000", "solid"),
    ("#CC79A7", "7px,2px,2px,2px"),
    ("#E69F00", "12px,2px,2px,2px"),
]
_OFFSET_HEIGHT_PX, _STRIP_HEIGHT_PX = 420, 70
_PAGE = Template(Path(__file__).with_name("plot.html").read_text(encoding="utf-8"))


def as_html(results: Results) -> str:
    heading = "".join(f"<th>{'<br>'.join(it.splitlines())}</th>" for it in results.headings)
    rows = ("".join(f"<td>{escape(cell)}</td>" for cell in row) for row in results.rows())
    notes = [
        *results.notes(),
        *results.warnings,
        "The strips show daily steering between the limits. Click the legend to hide a law; drag to zoom.",
    ]
    return _PAGE.substitute(
        title=escape(results.title),
        table="".join(f"<tr>{row}</tr>" for row in (heading, *rows)),
        notes="<br>".join(map(escape, notes)),
        chart=_chart(results).to_html(
            full_html=False, include_plotlyjs=True, div_id="chart", config={"displaylogo": False}
        ),
    )


def _chart(results: Results) -> go.Figure:
    """Plot all the laws' offsets in one panel, with a strip of each law's steering below it."""
    heights = [_OFFSET_HEIGHT_PX] + [_STRIP_HEIGHT_PX] * len(results.runs)
    chart = make_subplots(rows=len(heights), shared_xaxes=True, vertical_spacing=0.015, row_heights=heights)
    if record := results.record:
        line = {"color": "#aaa", "width": 2.5}  # wide and pale, behind the laws
        chart.add_scatter(x=record.sample_days, y=record.offsets_ns, name=RECORD, mode="lines", line=line)
    for row, (trace, _) in enumerate(results.runs, start=2):
        law, limit = trace.policy.law, trace.policy.limit_ns_per_day
        colour, dash = _LINES[law_names().index(law) % len(_LINES)]
        shared = {"name": law, "legendgroup": law, "mode": "lines"}
        line = {"color": colour, "dash": dash, "width": 1.6}
        chart.add_scatter(x=trace.sample_days, y=trace.offsets_ns, line=line, row=1, col=1, **shared)
        changes = [steer.change_ns_per_day for steer in trace.steers]
        line = {"color": colour, "width": 1, "shape": "hv"}
        chart.add_scatter(y=changes, line=line, showlegend=False, row=row, col=1, **shared)
        title = {"text": f"{law}<br>ns/day", "font_size": 12}
        chart.update_yaxes(title=title, range=[-1.2 * limit, 1.2 * limit], tickvals=[-limit, limit], row=row)

    for first, length in results.scenario.outages:
        last = min(first + length, results.scenario.days)
        shade = {"fillcolor": "#999", "opacity": 0.2, "line_width": 0}
        chart.add_vrect(first, last, row=1, col=1, annotation_text="outage", **shade)
    for day, size in results.scenario.rate_jumps:
        line = {"color": "#777", "width": 1, "dash": "dash"}
        chart.add_vline(day, line=line, row=1, col=1, annotation_text=f"rate jump {size:+g} ns/day")

    chart.update_yaxes(hoverformat=",.2f", zerolinecolor="#ccc")
    names = results.runs[0][0].policy.names
    chart.update_yaxes(title=escape(f"{names.difference}, ns (positive: {names.scale} is ahead)"), row=1)
    chart.update_xaxes(title=f"Days from {results.scenario.start:%Y-%m-%d}", row=len(heights))
    return chart.update_layout(
        template="plotly_white",
        height=sum(heights) + 140,
        hovermode="x unified",
        legend={"orientation": "h", "y": 1, "yanchor": "bottom"},
        margin={"l": 60, "r": 10, "t": 40, "b": 50},
    )
