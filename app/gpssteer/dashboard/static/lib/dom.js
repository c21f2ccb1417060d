// Building and updating the page. A string only ever becomes a text node, never markup.

import { oneAtATime } from "./presses.js";

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);
const HANDLERS = ["onclick", "onchange"];
const KEPT = ["open", "tabindex"]; // set by the user or by a link, and not by a view

/** Create an element: `el("p.quiet", {title}, ...children)`. Attributes are optional; false and null are skipped. */
export function el(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(tag);
  if (classes.length) node.className = classes.join(" ");
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (value && (name === "onclick" || name === "onsubmit")) node[name] = oneAtATime(value);
    else if (name.startsWith("on")) node[name] = value;
    else if (name === "style") Object.assign(node.style, value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...present(children));
  return node;
}

/** Make `parent` show these children, reusing its nodes where possible to keep the focus and selection. */
export function show(parent, ...children) {
  const wanted = present(children).map((child) => (child instanceof Node ? child : new Text(child)));
  const spare = [...parent.childNodes];
  const nodes = wanted.map((fresh) => {
    const index = spare.findIndex((old) => alike(old, fresh));
    return index < 0 ? fresh : updated(spare.splice(index, 1)[0], fresh);
  });
  for (const old of spare) old.remove();
  nodes.forEach((node, index) => {
    if (parent.childNodes[index] !== node) parent.insertBefore(node, parent.childNodes[index] ?? null);
  });
}

// Keys are compared so that a focused button is never reused for a different action.
const alike = (old, fresh) =>
  old.nodeName === fresh.nodeName &&
  old.className === fresh.className &&
  old.dataset?.key === fresh.dataset?.key;

function updated(old, fresh) {
  if (old instanceof Text) {
    if (old.data !== fresh.data) old.data = fresh.data;
    return old;
  }
  for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()])) {
    if (KEPT.includes(name) || old.getAttribute(name) === fresh.getAttribute(name)) continue;
    if (name === "style") old.style.cssText = fresh.style.cssText;
    else if (fresh.hasAttribute(name)) old.setAttribute(name, fresh.getAttribute(name));
    else old.removeAttribute(name);
  }
  for (const name of HANDLERS) old[name] = fresh[name];
  show(old, ...fresh.childNodes);
  return old;
}
