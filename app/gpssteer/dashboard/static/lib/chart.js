// Charts drawn with Plotly. Its script is large, so it is fetched only when the first chart is drawn.

import { el, show } from "./dom.js";
import { legend } from "./legend.js";
import { names } from "./words.js";

// Plotly adds a style sheet for maps unless this id is taken. We draw none, and the content policy would refuse it.
document.head.append(el("meta", { id: "9f215cf04c5486422605d13261cb87401f4e7763b6296af81e98efbc0130da53" }));

let loading;

export function loadPlotly() {
  loading ??= new Promise((resolve, reject) => {
    const onerror = () => {
      loading = null;
      reject(new Error("The script for the charts could not be loaded."));
    };
    document.head.append(el("script", { src: "static/plotly.min.js", onload: resolve, onerror }));
  });
  return loading;
}

export const colour = (name) =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

/** Escape stored text for a label, in which Plotly would interpret tags and %{…}. */
export const literal = (text) => String(text).replace(/[&<>%]/g, (it) => `&#${it.charCodeAt(0)};`);

export const column = (items, name) => items.map((item) => item[name]);

// Series differ in dash as well as in colour.
const DASHES = ["solid", "7px,5px", "2px,3px", "9px,3px,2px,3px", "16px,4px"];

export const stroke = (index, width = 2) => ({
  color: colour(`series-${index % DASHES.length}`),
  dash: DASHES[index % DASHES.length],
  width,
});

export const line = (name, x, y, style, more = {}) => ({ name, x, y, mode: "lines", line: style, ...more });

export const dots = (name, x, y, marker, more = {}) => ({ name, x, y, mode: "markers", marker, ...more });

/** Return the ± 2σ band around points that have `at`, `offset_ns` and `sigma_ns`. */
export function band(name, points) {
  const edge = (sign) => points.map((point) => point.offset_ns + sign * 2 * point.sigma_ns);
  const x = column(points, "at");
  return line(
    name,
    [...x, ...[...x].reverse()],
    [...edge(1), ...edge(-1).reverse()],
    { width: 0 },
    {
      fill: "toself",
      fillcolor: colour("band"),
      hoverinfo: "skip",
    },
  );
}

/** Return a labelled horizontal line across the whole chart. */
export const level = (y, text, yref = "y") => ({
  type: "line",
  xref: "paper",
  x0: 0,
  x1: 1,
  yref,
  y0: y,
  y1: y,
  line: { color: colour("critical"), width: 1, dash: "dash" },
  label: { text, textposition: "end", yanchor: "bottom", font: { size: 11, color: colour("critical") } },
});

export const axis = (title, more = {}) => ({
  ...(title && { title: { text: title, standoff: 8, font: { size: 12 } } }),
  gridcolor: colour("grid"),
  zerolinecolor: colour("edge"),
  automargin: true,
  ticklabelstandoff: 5,
  fixedrange: true,
  exponentformat: "none",
  hoverformat: ",.2f",
  ...more,
});

export const timeAxis = (more = {}) => axis("", { type: "date", hoverformat: "%Y-%m-%d %H:%M UTC", ...more });

export const offsetTitle = () => literal(`${names.offset}, ns${names.isGps ? " (+ is ahead)" : ""}`);

const CONFIG = { displayModeBar: false, showTips: false, doubleClick: false, showAxisDragHandles: false };

const frame = () => ({
  paper_bgcolor: colour("surface"),
  plot_bgcolor: colour("surface"),
  font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: colour("quiet") },
  margin: { l: 8, r: 8, t: 8, b: 8 },
  showlegend: false, // legend.js wraps on a phone, where Plotly's legend would shrink the plot
  hoverlabel: {
    bgcolor: colour("surface"),
    bordercolor: colour("edge"),
    font: { color: colour("ink") },
    namelength: -1,
  },
  dragmode: false,
});

/** Create a chart. Its `draw` takes a function that returns {data, layout}, and calls it again on a redraw. */
export function chart(description, { kind = "usual", onZoom, onReset } = {}) {
  const key = el("div.legend");
  const node = el(`div.chart.${kind}`, { role: "img", "aria-label": description }, el("p.quiet", "Drawing…"));
  let figure, drawnWidth;

  async function draw(next = figure) {
    figure = next;
    await loadPlotly();
    if (!node.clientWidth) return; // the chart is hidden, and the observer draws it when it appears
    const isFirst = !drawnWidth;
    if (isFirst) show(node);
    drawnWidth = node.clientWidth;
    const { data, layout } = figure();
    show(key, legend(data));
    const traces = data.map((trace) => ({ ...trace, name: literal(trace.name) }));
    await Plotly.react(
      node,
      traces,
      { ...frame(), width: drawnWidth, height: node.clientHeight, ...layout },
      CONFIG,
    );
    if (isFirst && onZoom) {
      node.on("plotly_relayout", (change) => {
        const ends = [change["xaxis.range[0]"], change["xaxis.range[1]"]];
        if (ends[0] && ends[1]) onZoom(...ends.map(utc));
      });
      node.on("plotly_doubleclick", onReset);
    }
    node.dataset.drawn = "";
  }

  const redraw = () => figure && window.Plotly && draw();
  new ResizeObserver(() => (node.clientWidth === drawnWidth ? null : redraw())).observe(node);
  addEventListener("themechange", () => {
    drawnWidth &&= -1; // so that a hidden chart is drawn again too
    redraw();
  });
  return { node: el("div", key, node), draw };
}

// Convert a time from Plotly, which has no zone and omits trailing zeros, to ISO 8601 in UTC.
function utc(text) {
  const [year, month = 1, date = 1, hours = 0, minutes = 0, seconds = 0] = text.split(/[- :]/).map(Number);
  return new Date(Date.UTC(year, month - 1, date, hours, minutes, seconds)).toISOString();
}
