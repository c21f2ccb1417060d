// Calls to the public API. The token is stored for this tab only, and is sent only in a header.

const TOKEN = "gpssteer.token";
const READ_TIMEOUT_MS = 15_000;
const WRITE_TIMEOUT_MS = 90_000; // a write may have to wait for another write
const IMPORT_TIMEOUT_MS = 900_000;

export const token = () => sessionStorage.getItem(TOKEN);
export const keepToken = (text) => sessionStorage.setItem(TOKEN, text);
export const forgetToken = () => sessionStorage.removeItem(TOKEN);

/** An error reply from the service. Status 0 means that there was no reply. */
export class Problem extends Error {
  constructor(status, detail, { field, errors: faults } = {}, sent = undefined) {
    super(detail);
    Object.assign(this, { status, field, faults, sent });
  }
}

export async function request(method, path, { query = {}, body } = {}) {
  const url = new URL(`.${path}`, location.href); // relative, for a proxy that adds a prefix
  for (const [name, value] of Object.entries(query)) {
    if (value != null && value !== "") url.searchParams.set(name, value);
  }
  const isJson = body !== undefined && !(body instanceof Blob);
  const isRead = method === "GET" || path === "/v1/forecasts";
  const reply = await fetch(url, {
    method,
    headers: {
      Authorization: `Bearer ${token()}`,
      ...(body && { "Content-Type": isJson ? "application/json" : "application/octet-stream" }),
    },
    body: isJson ? JSON.stringify(body) : body,
    signal: AbortSignal.timeout(
      isRead ? READ_TIMEOUT_MS : body instanceof Blob ? IMPORT_TIMEOUT_MS : WRITE_TIMEOUT_MS,
    ),
  }).catch(() => {
    throw new Problem(0, "The service does not answer.");
  });
  if (reply.ok) return reply;
  const problem = await reply.json().catch(() => ({}));
  throw new Problem(reply.status, problem.detail ?? `The service answered ${reply.status}.`, problem, body);
}

export const get = async (path, query) => (await request("GET", path, { query })).json();

export const send = async (method, path, body, query) =>
  (await request(method, path, { body, query })).json();

/** Fetch every page of a listing. Only the query of `next` is used, as its path may have a proxy's prefix. */
export async function items(path, query) {
  let page = await get(path, { limit: 2000, ...query });
  const found = page.items;
  while (page.next) {
    page = await get(path, Object.fromEntries(new URL(page.next, location.href).searchParams));
    found.push(...page.items);
  }
  return found;
}

/** Return a wrapper for loads that may overlap. It gives undefined for a load once a later one has begun. */
export function newestOnly() {
  let begun = 0;
  return async (promise) => {
    const turn = ++begun;
    const result = await promise;
    return turn === begun ? result : undefined;
  };
}
