// The live page. It asks and is never told, so a server that has gone quiet shows at once.
import { Canvas } from "./canvas.js";
import { ask, byId, html, pause, svg, words } from "./dom.js";
import { begin, fixtures, metres, raster } from "./plan.js";

const STATE_S = 0.2, PICTURE_S = 0.7, STALE_S = 1.5, ALARM_S = 10;
const plan = new Canvas(byId("plan-panel"), ["drawing", "metres", "fixtures", "coverage", "zones", "tracks"], true);
const figures = {};
let latest = null, answeredAt = -Infinity, listed = "";

function drawPlan({ coverage, zones, tracks }) {
  plan.show("coverage", coverage && raster(coverage));
  plan.show("zones", zones.filter(({ outline }) => outline.length).map((zone) => {
    const counts = zone.is_line ? ` ${zone.forward} / ${zone.backward}` : "";
    const kinds = `${zone.state} ${zone.armed ? "armed" : ""} ${zone.attached ? "attached" : ""}`;
    const label = !zone.attached && plan.label(zone.outline[0], zone.name + counts);
    return svg("g", { class: kinds }, svg("title", {}, `${zone.name}: ${zone.state}`), plan.line(zone.outline, !zone.is_line), label);
  }));
  const labelled = [];
  const hasRoom = ([x, y]) => labelled.every(([u, v]) => Math.abs(u - x) > 110 * plan.unit || Math.abs(v - y) > 13 * plan.unit);
  const largestFirst = tracks.toSorted((a, b) => b.parts.length - a.parts.length);
  plan.show("tracks", largestFirst.map(({ place, velocity, parts, category, tentative, label }) => {
    const shape = category === "person" ? plan.dot(place) : svg("g", {}, parts.map((part) => plan.line(part, true)));
    const course = plan.line([place, place.map((value, axis) => value + velocity[axis])]);
    const name = !tentative && category !== "person" && hasRoom(place) && plan.label(place, label, "middle");
    if (name) labelled.push(place);
    return svg("g", { class: `track ${category} ${tentative ? "tentative" : ""}` }, svg("title", {}, label), shape, course, name);
  }));
}

const clock = ({ utc, time }) =>
  utc ? `${utc.slice(11, 19)}Z` : `${Math.floor(time / 60)}:${`${Math.floor(time % 60)}`.padStart(2, "0")}`;
const phrase = (event) => `${words(event.name)}${event.zone ? ` ${event.zone}` : ""}, track ${event.track}`;

function list(events) {
  const alarms = events.filter(({ kind, age_s: age }) => kind === "alert" && age < ALARM_S);
  const alarm = alarms.map((event) => `Alert: ${phrase(event)}`).join(" · ");
  if (alarm !== byId("alarm").textContent) Object.assign(byId("alarm"), { textContent: alarm, hidden: !alarm });
  if (listed === (listed = events.map(({ id }) => id).join())) return;
  const newestFirst = events.toSorted((a, b) => b.time - a.time);
  const row = (event, ...cells) => html("li", { class: event.kind === "alert" ? "bad" : "" }, html("time", {}, clock(event)), cells);
  const note = ({ observed, acdm }) => html("span", { class: "faint" }, observed ? acdm : "not observed; by then");
  const milestones = newestFirst.filter(({ kind }) => kind === "milestone");
  byId("milestones").replaceChildren(...milestones.map((event) => row(event, words(event.name), note(event))));
  byId("events").replaceChildren(...newestFirst.filter(({ kind }) => kind !== "milestone").map((event) => row(event, phrase(event))));
}

function showHealth() {
  const silentS = (performance.now() - answeredAt) / 1000, connected = silentS < STALE_S;
  const fresh = connected && latest.fresh, { cameras = {}, blind = {} } = connected ? latest : {};
  const age = latest?.age_s == null ? "no data yet" : `data is ${Math.round(latest.age_s + silentS)} s old`;
  const text = fresh ? latest.mode : `${connected ? "Stale" : "No connection"}: ${age}`;
  document.body.classList.toggle("stale", !fresh);
  if (byId("state").textContent !== text) Object.assign(byId("state"), { textContent: text, className: `pill ${fresh ? "good" : "bad"}` });
  const names = Object.keys(figures), well = names.filter((name) => cameras[name] === "ok" && !blind[name]).length;
  Object.assign(byId("health"), { textContent: `${well} of ${names.length} cameras healthy`, className: well < names.length ? "warn" : "faint" });
  for (const [name, figure] of Object.entries(figures)) {
    const state = cameras[name] ?? "unknown", trouble = state !== "ok" ? words(state) : figure.dataset.trouble;
    figure.classList.toggle("ill", Boolean(trouble));
    const said = [trouble, blind[name]].filter(Boolean).join(", ");
    Object.assign(figure.lastChild, { textContent: said ? `${name}: ${said}` : name, className: said ? "warn" : "" });
  }
}

async function showPicture(name) {
  const figure = figures[name];
  try {
    const { url, size: [width, height], tracks } = await ask(`/api/live/${name}`, null, 3);
    const [image, shapes] = figure.firstChild.children;
    figure.firstChild.setAttribute("viewBox", `0 0 ${width} ${height}`);
    for (const [key, value] of Object.entries({ href: url, width, height })) image.setAttribute(key, value);
    shapes.replaceChildren(...tracks.map(({ category, outlines }) =>
      svg("g", { class: category }, outlines.map((points) => svg("polygon", { points: points.join(" ") })))));
    figure.dataset.trouble = "";
  } catch {
    figure.dataset.trouble = "no picture";
  }
}

async function repeat(seconds, action) {
  for (;;) await Promise.all([document.hidden || action(), pause(seconds)]);
}

const site = await ask("/api/site");
document.title = byId("name").textContent = site.name;
plan.onview = () => {
  metres(plan);
  plan.show("fixtures", fixtures(plan, site.layout, site.cameras));
};
await begin(plan, site);
for (const [name, { pictures }] of Object.entries(site.cameras)) {
  const onclick = () => figures[name].classList.toggle("large");
  figures[name] = html("figure", { onclick }, svg("svg", {}, svg("image"), svg("g")), html("figcaption", {}, name));
  byId("cameras").append(figures[name]);
  if (pictures) repeat(PICTURE_S, () => showPicture(name));
}
byId("cameras").classList.toggle("few", Object.keys(figures).length <= 4);
setInterval(showHealth, 1000 * STATE_S);
repeat(STATE_S, async () => {
  const answer = await ask("/api/live", null, 3).catch(() => null);
  if (!answer) return;
  [latest, answeredAt] = [answer, performance.now()];
  drawPlan(answer);
  list(answer.events);
});
