// One press acts once, however it is repeated: by a double click, a held key, or impatience.

const busy = new WeakSet();

/** Wrap a handler, so that its element ignores further presses until the handler's promise has settled. */
export const oneAtATime = (handler) => async (event) => {
  const element = event.currentTarget;
  if (busy.has(element)) return event.preventDefault();
  busy.add(element);
  try {
    await handler(event);
  } finally {
    busy.delete(element);
  }
};

/** Drop the second click wherever it lands, since the first may have put another control under the pointer. */
export function ignoreRepeats() {
  let hasActed = false;
  const drop = (event) => {
    event.preventDefault();
    event.stopImmediatePropagation();
  };
  const onMouse = (event) => {
    if (event.detail === 1) hasActed = Boolean(event.target.closest("button, a, summary"));
    else if (event.detail > 1 && hasActed) drop(event);
  };
  for (const type of ["mousedown", "click", "dblclick"]) addEventListener(type, onMouse, true);
  addEventListener("keydown", (event) => void (event.repeat && event.key === "Enter" && drop(event)), true);
}
