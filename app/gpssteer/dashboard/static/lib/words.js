// Numbers and times as an operator reads them: with sign and unit, and always in UTC.

export const GPS_EPOCH = "1980-01-06T00:00:00.000Z";
const DAY_MS = 86_400_000;
const NONE = "–";

const namesOf = (scale, reference) => ({
  scale,
  reference,
  offset: `${scale} − ${reference}`,
  ...(scale === "GPS"
    ? { isGps: true, time: "GPS time", reporter: "USNO", driver: "the MCS" }
    : { isGps: false, time: scale, reporter: "the reports' sender", driver: "the laboratory" }),
});

/** The names of the steered scale, its reporter and who steers it. They change, so never read them on import. */
export const names = namesOf("GPS", "UTC");

/** Set `names` from the policy. Return true if they changed, in which case the page is out of date. */
export function adoptScale(scale = "GPS", reference = "UTC") {
  const isNew = scale !== names.scale || reference !== names.reference;
  Object.assign(names, namesOf(scale, reference));
  return isNew;
}

const grouped = (value, options) => Math.abs(value).toLocaleString("en-US", options);
const signOf = (value, digits) => (/[1-9]/.test(digits) ? (value < 0 ? "−" : "+") : "") + digits;

export const size = (value, places = 1) =>
  value == null ? NONE : grouped(value, { minimumFractionDigits: places, maximumFractionDigits: places });

export const signed = (value, places = 1) => (value == null ? NONE : signOf(value, size(value, places)));

/** Format a value to enter, with the ledger's six decimals and no thousands separator to copy by mistake. */
export const entry = (value) =>
  signOf(value, grouped(value, { maximumFractionDigits: 6, useGrouping: false }));

export const scientific = (value, places = 3) =>
  value ? (value > 0 ? "+" : "") + value.toExponential(places).replaceAll("-", "−") : "0";

export const count = (number, noun) => `${size(number, 0)} ${noun}${number === 1 ? "" : "s"}`;

export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export const spaced = (name) => sentence(name.replaceAll("_", " "));

const UNITS = { _ns_per_day2: "ns/day²", _ns_per_day: "ns/day", _ns: "ns", _days: "days", _sigmas: "σ" };

/** Return the label for a field of the API, such as "Limit, ns/day" for limit_ns_per_day. */
export function labelOf(name) {
  const ending = Object.keys(UNITS).find((it) => name.endsWith(it));
  return ending ? `${spaced(name.slice(0, -ending.length))}, ${UNITS[ending]}` : spaced(name);
}

export const lawName = (law) => (law === "bang_bang" ? "Bang-bang" : spaced(law));

export const iso = (time) => new Date(time).toISOString();
export const day = (time) => iso(time).slice(0, 10);
export const minute = (time) => `${iso(time).slice(0, 16).replace("T", " ")} UTC`;
export const daysAfter = (time, days) => iso(new Date(time).getTime() + days * DAY_MS);
/** Round a time down to the hour, so that queries repeat and the service can answer from its cache. */
export const hourOf = (time) => `${iso(time).slice(0, 13)}:00:00Z`;
export const daysBetween = (start, end) => (new Date(end) - new Date(start)) / DAY_MS;

export function span(days) {
  if (days < 1 / 720) return `${Math.round(days * 86_400)} s`;
  if (days < 1 / 12) return `${Math.round(days * 1440)} min`;
  const [amount, unit] = days < 2 ? [days * 24, "h"] : [days, "days"];
  return `${grouped(amount, { maximumFractionDigits: amount < 10 ? 1 : 0 })} ${unit}`;
}

const isNil = (value, places) => Number(value.toFixed(places)) === 0;

export const side = (offsetNs) =>
  `${isNil(offsetNs, 1) ? "level with" : offsetNs > 0 ? "ahead of" : "behind"} ${names.reference}`;

export const offsetInWords = (offsetNs) =>
  isNil(offsetNs, 1) ? side(offsetNs) : `${size(offsetNs)} ns ${side(offsetNs)}`;

export const trend = (rate) => (isNil(rate, 2) ? "steady at" : rate > 0 ? "gaining" : "losing");

export const effect = (value) =>
  isNil(value, 6) ? "no change" : value > 0 ? `speeds ${names.time} up` : `slows ${names.time} down`;

/** Parse a typed number, with either minus sign. Return NaN for anything ambiguous, such as a comma. */
export function typedNumber(text) {
  const plain = text.trim().replaceAll("−", "-");
  const value = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(plain) ? Number(plain) : NaN;
  return Number.isFinite(value) ? value : NaN;
}
