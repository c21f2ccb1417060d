// Links to a place within a view, such as #history/Announce a step/Known steps. The first name that the view
// shows is taken, so the later ones serve a role that lacks the button.

const NAMED = "button, input, select, h2, summary, small, [aria-label]";

export const linkTo = (view, places) => `#${[view, ...places].map(encodeURIComponent).join("/")}`;

export function readLink(hash) {
  const [view, ...places] = hash.slice(1).split("/");
  try {
    return { view, places: places.map(decodeURIComponent) };
  } catch {
    return { view, places: [] }; // the address was cut short in the middle of an escape
  }
}

function find(root, places) {
  const all = [...root.querySelectorAll(NAMED)].filter((it) => !it.closest("[hidden]"));
  const named = (place) => all.find((it) => [it.ariaLabel, it.name, it.textContent].includes(place));
  return places.map(named).find(Boolean);
}

/** Scroll to the first of these places that the view has, and give it the focus. */
export async function reveal(view, places) {
  while (!find(view.node, places) && (await view.showMore?.()));
  const found = find(view.node, places);
  if (!found) return;
  found.closest("details")?.setAttribute("open", "");
  const target = found.matches("h2, small") ? found.closest("tr, .card") : found;
  if (target.tabIndex < 0) target.tabIndex = -1;
  target.scrollIntoView({ block: target.matches(".card, .scroll, summary") ? "start" : "center" });
  target.focus({ preventScroll: true, focusVisible: true });
  // After a click, a browser may not draw the focus.
  const ring = { outline: "3px solid var(--accent)", outlineOffset: "2px" };
  target.animate([ring, ring], 3000);
}
