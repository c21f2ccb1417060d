// The frame of the dashboard, which handles sign-in, switches between views and polls the status.
//
// A view is `create(role)`, which returns {node, tick?(status), load?(status)}. `tick` runs at every poll;
// `load` fetches more, and runs when the view is opened, when the status changes, and twice a minute.
// A view with a long list may add `showMore()`, which a link to a row uses until that row is shown.

import { demoControls } from "./demo.js";
import { forgetToken, get, keepToken, request, token } from "./lib/api.js";
import { el, show } from "./lib/dom.js";
import { note } from "./lib/parts.js";
import { ignoreRepeats } from "./lib/presses.js";
import { readLink, reveal } from "./lib/reveal.js";
import { adoptScale, count, iso, minute, names, sentence, span } from "./lib/words.js";
import * as broadcast from "./views/broadcast.js";
import * as bulletin from "./views/bulletin.js";
import * as clocks from "./views/clocks.js";
import * as compare from "./views/compare.js";
import * as history from "./views/history.js";
import * as upload from "./views/import.js";
import * as log from "./views/log.js";
import * as now from "./views/now.js";
import { signInForm } from "./views/sign-in.js";

const VIEWS = { now, log, history, broadcast, clocks, bulletin, compare, import: upload };
const POLL_MS = 5000;
const RELOAD_MS = 30_000;

const place = (id) => document.getElementById(id);
const main = place("main");
const views = new Map(); // views are kept, so a half-filled form survives a switch of view
let me, identified, current, status, answeredAt, timer;
let polls = 0; // counts polls, so that a reply is ignored once a later poll has started
let loaded = {};
let hasOldNames = false; // views hold the names of the scale and its reference, so a change reloads the page

// Only GPS has a navigation message.
const offered = () => Object.keys(VIEWS).filter((name) => names.isGps || name !== "broadcast");
const askedView = () => offered().find((name) => name === readLink(location.hash).view) ?? "now";

function takeTokenFromLink() {
  const link = new URLSearchParams(location.hash.slice(1));
  const given = link.get("token");
  if (given) {
    keepToken(encodeURIComponent(given.trim()));
    // Remove the token from the address bar and from the browser's history.
    window.history.replaceState(null, "", `#${link.get("view") ?? "now"}`);
  }
  return Boolean(given);
}

function signOut(why) {
  forgetToken();
  if (why) sessionStorage.setItem("gpssteer.refusal", why);
  location.reload();
}

function showShell() {
  const alarms = status?.alarms.length ?? 0;
  const title = [
    alarms && `(${alarms})`,
    status?.exercise && "EXERCISE ·",
    sentence(current),
    !names.isGps && `· ${names.scale}`,
    "· gpssteer",
  ];
  document.title = title.filter(Boolean).join(" ");
  show(
    place("nav"),
    offered().map((name) =>
      el(
        "a",
        { href: `#${name}`, "aria-current": name === current && "page" },
        sentence(name),
        name === "now" &&
          alarms > 0 &&
          el(`span.count.${worst(status.alarms)}`, { title: count(alarms, "alarm") }, alarms),
      ),
    ),
  );
  if (!status) return;
  show(place("clock"), el("time", minute(status.now)), el("small", `${me.name} · ${me.role}`));
  show(
    place("about"),
    `gpssteer ${status.version} · All times are UTC · Refreshed at ${iso(answeredAt).slice(11, 19)}`,
  );
}

function showTrouble(error) {
  const isUnreachable = error && (error.status === 0 || error.status >= 502);
  let text;
  if (isUnreachable) {
    const age = answeredAt ? `What you see is from ${minute(answeredAt)} and may be out of date. ` : "";
    text = [el("strong", "The service is unreachable. "), age, "Trying again by itself."];
    if (error.status) text.push(` ${sentence(error.message)}`);
  } else if (error) {
    text = [el("strong", "This view could not be refreshed. "), sentence(error.message)];
  } else if (status.stale && status.last_report_epoch) {
    const age = span(status.report_age_days);
    text = [
      el("strong", "The data are stale. "),
      `The last usable report is ${age} old${status.directive?.hold === false ? "" : ", and steering is in holdover"}.`,
    ];
  }
  show(place("trouble"), text && note(error ? "critical" : "warning", text));
  document.body.classList.toggle("cut-off", Boolean(isUnreachable));
}

function openView() {
  current = askedView();
  if (!views.has(current)) {
    views.set(current, VIEWS[current].create(me.role));
    main.append(views.get(current).node);
  }
  for (const [name, view] of views) view.node.hidden = name !== current;
  loaded = {};
  if (status) views.get(current).tick?.(status);
  showShell();
}

// Alarms are ordered with the cause first, so the first is not always the most severe.
function worst(alarms) {
  return alarms.some((alarm) => alarm.severity === "critical") ? "critical" : "warning";
}

const summaryOf = ({ exercise, now, directive, last_report_epoch, alarms, law, reference_clock, broadcast }) =>
  JSON.stringify([
    exercise && now,
    directive?.id,
    directive?.status,
    last_report_epoch,
    law,
    reference_clock,
    broadcast?.upload_id,
    alarms.map((alarm) => [alarm.code, alarm.severity, alarm.id, alarm.note]),
  ]);

async function identify() {
  const reply = await request("GET", "/v1/me");
  me = await reply.json();
  place("exercise").hidden = !reply.headers.has("X-Gpssteer-Exercise");
  if (reply.headers.has("X-Gpssteer-Demo")) await demoControls(place("demo"), me.role);
}

async function followLink(view) {
  const { places } = readLink(location.hash);
  if (!places.length) return;
  window.history.replaceState(null, "", `#${current}`); // so that the same link works again
  await reveal(view, places);
}

async function poll() {
  clearTimeout(timer);
  const turn = ++polls;
  main.ariaBusy = "true";
  try {
    await (identified ??= identify());
    const fresh = await get("/v1/status");
    if (turn !== polls) return;
    [status, answeredAt] = [fresh, Date.now()];
    // An import may itself name the reference, and its result must stay until the user leaves it.
    const canWait = current === "import" && status.scale === names.scale;
    if (adoptScale(status.scale, status.reference) && views.size) hasOldNames = true;
    if (hasOldNames && !canWait) return location.reload();
    if (current !== askedView()) openView();
    showShell();
    dispatchEvent(new CustomEvent("status", { detail: status }));
    const view = views.get(current);
    view.tick?.(status);
    if (loaded.summary !== summaryOf(status) || answeredAt - loaded.at > RELOAD_MS) {
      await view.load?.(status);
      if (turn !== polls) return;
      loaded = { summary: summaryOf(status), at: answeredAt };
    }
    showTrouble(null);
    await followLink(view);
  } catch (error) {
    if (error.status === 401) return signOut(error.message);
    if (error.status === undefined) console.error(error); // a bug in the dashboard, not an error from the service
    if (turn !== polls) return;
    if (!current) identified = null;
    loaded = {};
    showTrouble(error);
  }
  main.ariaBusy = "false";
  timer = setTimeout(() => document.hidden || poll(), POLL_MS);
}

function start() {
  place("sign-out").hidden = false;
  addEventListener("hashchange", () => {
    if (takeTokenFromLink() || hasOldNames) return location.reload();
    if (current) openView();
    scrollTo(0, 0);
    poll();
  });
  addEventListener("written", () => {
    loaded = {};
    poll();
  });
  document.addEventListener("visibilitychange", () => document.hidden || poll());
  poll();
}

async function askForToken() {
  addEventListener("hashchange", () => takeTokenFromLink() && location.reload());
  show(
    main,
    signInForm(sessionStorage.getItem("gpssteer.refusal"), (typed) => {
      keepToken(encodeURIComponent(typed));
      location.reload();
    }),
  );
  sessionStorage.removeItem("gpssteer.refusal");
  main.querySelector("input").focus();
  const reply = await request("GET", "/healthz").catch(() => null);
  place("exercise").hidden = !reply?.headers.has("X-Gpssteer-Exercise");
}

place("theme").onclick = () => dispatchEvent(new Event("themetoggle"));
place("sign-out").onclick = () => signOut();
place("skip").onclick = (event) => {
  event.preventDefault();
  main.focus();
};
ignoreRepeats();
takeTokenFromLink();
if (token()) start();
else askForToken();
