// The live ground plan: coverage, zones, tracks, and the place of the chosen event. A tap names a track.
import { Canvas } from "./canvas.js";
import { byId, setText, svg } from "./dom.js";
import { AROUND, RANK } from "./labels.js";
import { live } from "./live_state.js";
import { capital, hasPlace, placeText, what } from "./phrases.js";
import { begin, fixtures, metres, raster } from "./plan.js";

// In screen pixels: half a fingertip, and the ring around an event's place.
const REACH_PIXELS = 22, RING_PIXELS = 16;
const ON_OR_BESIDE = [[0, 0], [1, 0], [-1, 0], [0, -1], [0, 1]];
const plan = new Canvas(byId("plan-panel"), ["drawing", "metres", "fixtures", "coverage", "zones", "event", "tracks"], true);

function drawZone(zone) {
  const counts = zone.is_line ? ` ${zone.forward} / ${zone.backward}` : "";
  const kinds = `${zone.state} ${zone.armed ? "armed" : ""} ${zone.attached ? "attached" : ""}`;
  const label = !zone.attached && plan.label(zone.outline[0], zone.name + counts, { key: `zone ${zone.name}` });
  return svg("g", { class: kinds }, svg("title", {}, `${zone.name}: ${zone.state}`), plan.line(zone.outline, !zone.is_line), label);
}

function drawTrack({ id, place, velocity, parts, category, tentative, label }) {
  const isChosen = id === live.chosenTrack, isPerson = category === "person";
  const shape = isPerson ? plan.dot(place) : svg("g", {}, parts.map((part) => plan.line(part, true)));
  const course = plan.line([place, place.map((value, axis) => value + velocity[axis])]);
  const wishes = { key: id, rank: isChosen ? RANK.chosen : RANK.track, sides: isPerson ? AROUND : ON_OR_BESIDE, gap: isChosen && live.chosenEvent ? RING_PIXELS : 6 };
  const name = (isChosen || !(tentative || isPerson)) && plan.label(place, label, wishes);
  const kinds = `track ${category} ${isChosen ? "chosen" : tentative ? "tentative" : ""}`;
  return svg("g", { class: kinds, "data-id": id }, svg("title", {}, label), shape, course, name);
}

function drawEvent(event) {
  const place = [event.x, event.y], label = plan.label(place, what(event), { rank: RANK.chosen, sides: AROUND, gap: RING_PIXELS });
  return svg("g", { class: `place ${event.kind}` }, plan.dot(place), label);
}

function trackText({ label, place, velocity, tentative }) {
  const speed = Math.hypot(...velocity);
  return `${capital(label)}${tentative ? " (not confirmed)" : ""} at ${placeText(place)}, ${speed < 0.2 ? "standing" : `${(3.6 * speed).toFixed(0)} km/h`}`;
}

export function drawPlan() {
  const { state: { coverage, zones, tracks }, chosenEvent: event } = live, chosen = tracks.find(({ id }) => id === live.chosenTrack);
  plan.show("coverage", coverage && raster(coverage));
  plan.show("zones", zones.filter(({ outline }) => outline.length).map(drawZone));
  plan.show("tracks", tracks.toSorted((a, b) => b.parts.length - a.parts.length).map(drawTrack));
  plan.show("event", event && hasPlace(event) && drawEvent(event));
  setText(byId("chosen"), chosen ? trackText(chosen) : "", chosen?.category ?? "");
  byId("chosen").hidden = !chosen;
}

// A person or a vehicle under a wing is meant rather than the aircraft, which can be tapped anywhere else.
function trackAt(place) {
  const point = new DOMPoint(place[0], -place[1]), tracks = live.state?.tracks ?? [];
  const distance = (track) => Math.hypot(track.place[0] - place[0], track.place[1] - place[1]);
  const isUnder = ({ id }) => [...plan.layers.tracks.querySelectorAll(`[data-id="${id}"] polygon`)].some((part) => part.isPointInFill(point));
  const hit = tracks.filter((track) => distance(track) <= REACH_PIXELS * plan.unit || isUnder(track));
  const isAircraft = ({ category }) => category === "aircraft";
  return hit.toSorted((a, b) => isAircraft(a) - isAircraft(b) || distance(a) - distance(b))[0];
}

export function revealOnPlan(event) {
  if (hasPlace(event)) plan.reveal([event.x, event.y]);
  drawPlan();
}

export async function startPlan(site) {
  plan.onview = () => {
    metres(plan);
    plan.show("fixtures", fixtures(plan, site.layout, site.cameras));
  };
  plan.onclick = (place) => {
    live.chosenTrack = trackAt(place)?.id ?? null;
    if (live.state) drawPlan();
  };
  await begin(plan, site);
}
