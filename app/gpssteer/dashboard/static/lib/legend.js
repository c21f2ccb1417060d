// The legend of a chart, with a sample of each series' line or marker.

import { el } from "./dom.js";

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function sample({ fillcolor, line, marker, meta }) {
  if (fillcolor) return shape("rect", { width: 28, height: 12, fill: fillcolor });
  if (line) {
    const dashes = line.dash?.includes("px") ? line.dash : "none";
    return shape("path", { d: "M0 6h28", stroke: line.color, "stroke-width": 2, "stroke-dasharray": dashes });
  }
  const outline = { fill: "none", stroke: marker.color, "stroke-width": 2 };
  switch (meta?.symbol ?? marker.symbol) {
    case "x":
      return shape("path", { d: "M18 2l8 8m0-8l-8 8", ...outline });
    case "circle-open":
      return shape("circle", { cx: 22, cy: 6, r: 4, ...outline });
    default:
      return shape("circle", { cx: 22, cy: 6, r: 3, fill: marker.color });
  }
}

export const legend = (traces) =>
  traces
    .filter((trace) => trace.x.length && trace.showlegend !== false)
    .map((trace) =>
      el("span", shape("svg", { width: 28, height: 12, "aria-hidden": "true" }, sample(trace)), trace.name),
    );
