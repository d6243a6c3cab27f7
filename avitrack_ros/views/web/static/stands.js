// The overview: a card for each stand in the database.
import { address, ask, byId, html, repeat, showEach, steadyS } from "./dom.js";
import { askStands, isSilent } from "./known_stands.js";
import { alertText, counted, lastingOutageText } from "./phrases.js";
import { presentOf, spanText, timeText, zoneText } from "./times.js";
import { summary } from "./turnaround_summary.js";

const ASK_S = 3, SHOW_S = 1, ALERTS_SHOWN = 3;
// For this long without an answer, the last one is still believed.
const ANSWER_HOLDS_S = 15;
// By name: the latest status, its newest open alerts, and whether the latest answer had it.
const known = new Map();
let own = null, wallAheadS = 0, answeredS = -Infinity;

const newestAlerts = ({ name }) => ask(address("/api/v1/alerts", { stand: name, open: true, limit: ALERTS_SHOWN })).then(({ alerts }) => alerts, () => []);

// While a database is down, the stands that only it knows stay as they were last seen.
async function refresh() {
  const answer = await askStands();
  for (const entry of known.values()) entry.isCurrent = false;
  if (!answer) return show();
  own = answer.own;
  answeredS = steadyS();
  wallAheadS = answer.now - answeredS;
  const before = new Map(known);
  if (!answer.trouble) known.clear();
  for (const status of answer.stands) known.set(status.name, { status, alerts: before.get(status.name)?.alerts ?? [], isCurrent: true });
  byId("empty").hidden = known.size > 0 || Boolean(answer.trouble);
  show();
  await Promise.all(answer.stands.map(async (status) => (known.get(status.name).alerts = status.open_alerts ? await newestAlerts(status) : [])));
}

function verdict({ status, isCurrent }, now) {
  const { heard_at: heardAt, time_zone: timeZone, outages } = status;
  if (heardAt === null) return { kind: "bad", pill: "Silent", text: "Never heard from while running.", isOld: true };
  const since = `${timeText(heardAt, timeZone, { beside: now })} ${zoneText(heardAt, timeZone)}, ${spanText(now - heardAt)} ago`;
  if (!isCurrent || steadyS() - answeredS > ANSWER_HOLDS_S) return { kind: "warn", pill: "Unknown", text: `Last known at ${since}.`, isOld: true };
  if (isSilent(status, now)) return { kind: "bad", pill: "Silent", text: `Not heard since ${since}.`, isOld: true };
  if (outages.some(({ what }) => what === "stand")) return { kind: "bad", pill: "Not watching" };
  return outages.length ? { kind: "warn", pill: `${status.mode}, with problems` } : { kind: "good", pill: status.mode || "running" };
}

// All that a card shows, so that it is drawn anew only when that changes.
function card(entry, now) {
  const { status, alerts } = entry, said = verdict(entry, now), present = presentOf(status, now);
  const time = (at) => timeText(at, status.time_zone, { beside: present });
  return {
    ...said, name: status.name, isOwn: status.name === own, turnaround: status.turnaround, minute: Math.floor(present / 60), openAlerts: status.open_alerts,
    alerts: status.open_alerts ? alerts.map((alert) => [time(alert.at), alertText(alert)]) : [],
    outages: status.outages.map((outage) => `${lastingOutageText(outage)}, since ${time(outage.began_at)}`),
  };
}

function draw({ name, isOwn, kind, pill, text, isOld, turnaround, minute, openAlerts, alerts, outages }) {
  const link = (title, query) => html("a", { href: address("/turnarounds", { stand: name, ...query }) }, title);
  return html("section", { class: `stand ${kind}-edge`, "aria-label": name },
    html("div", { class: "title" }, html("h3", {}, name), html("span", { class: `pill ${kind}` }, pill)),
    text && html("p", { class: `silence ${kind}` }, text),
    html("div", { class: isOld ? "old" : "" },
      turnaround ? summary(turnaround, 60 * minute) : html("p", { class: "faint" }, "No turnaround has been seen yet."),
      html("ul", { class: "warn" }, outages.map((outage) => html("li", {}, outage))),
      html("p", { class: openAlerts ? "bad count" : "faint" }, openAlerts ? counted(openAlerts, "open alert") : "No open alert"),
      html("ul", {}, alerts.map(([time, alert]) => html("li", {}, html("span", {}, html("time", {}, time), ` ${alert}`))))),
    html("p", { class: "links" }, isOwn && html("a", { href: "/" }, "Live"), turnaround && link("Latest turnaround", { id: turnaround.id }), link("All turnarounds")));
}

function show() {
  const names = [...known.keys()].sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  showEach(byId("stands"), names.map((name) => card(known.get(name), steadyS() + wallAheadS)), draw);
}

repeat(ASK_S, refresh);
repeat(SHOW_S, show);
