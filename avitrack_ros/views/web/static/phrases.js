// Events, outages and turnarounds in an operator's words.
import { words } from "./dom.js";
import { spanText } from "./times.js";

// As ID_DIGITS_SHOWN in views/drawing.py.
const ID_DIGITS_SHOWN = 4;
const ALERTS = {
  swept_path: "In the aircraft's path", engine_zone: "Near an engine", too_fast: "Too fast near the aircraft", conflict: "Risk of collision",
  person_down: "Person down", object_left: "Object left on the stand",
};
const VAGUE = { person: "a person", vehicle: "a vehicle", aircraft: "the aircraft", equipment: "equipment", other: "an object" };
const MEASURES = {
  swept_path: (value) => `reached in ${value.toFixed(0)} s`,
  conflict: (value) => `${value.toFixed(1)} s from impact`,
  too_fast: (value) => `${(3.6 * value).toFixed(0)} km/h`,
  service_late: (value) => value >= 60 && `by ${spanText(value)} when it was noticed`,
};
const STATES = { arriving: "Arriving", on_block: "On block", departed: "Departed", incomplete: "Off-block not seen" };

export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
export const shortId = (track) => track % 10 ** ID_DIGITS_SHOWN;
export const hasPlace = ({ x, y }) => x !== null && y !== null;
export const placeText = ([x, y]) => `x ${Math.round(x)} m, y ${Math.round(y)} m`;
export const stateText = ({ state }) => STATES[state];
export const flightText = ({ flight }) => flight ?? "Unknown flight";

const known = (table, name) => (Object.hasOwn(table, name) ? table[name] : null);
const named = (subject, track) => (subject ? known(VAGUE, subject) ?? words(subject) : track && `track ${shortId(track)}`);

export const what = ({ kind, name }) => (kind === "alert" && known(ALERTS, name)) || capital(words(name));
export const who = (event) => [named(event.subject, event.track), named(event.other_subject, event.other_track)].filter(Boolean).join(" and ");
const overdue = ({ milestone }) => milestone && `“${words(milestone)}” is overdue`;
export const inZone = (event) => event.zone && `in zone ${event.zone}`;
export const atPlace = (event) => hasPlace(event) && `at ${placeText([event.x, event.y])}`;
export const measure = (event) =>
  [overdue(event), event.kind === "alert" && event.value !== null && known(MEASURES, event.name)?.(event.value)].filter(Boolean).join(", ");

// Such as "a person in engine port", or "belt loader at x 3 m, y 12 m, 24 km/h".
export const particulars = (event) => [[who(event), inZone(event) || atPlace(event)].filter(Boolean).join(" "), measure(event)].filter(Boolean).join(", ");
export const alertText = (alert) => `${what(alert)}: ${particulars(alert)}`;

// Such as "enter fuel_bay, tanker 84", with the names that the plan shows.
export const zoneEventText = ({ name, zone, subject, track }) => `${words(name)}${zone ? ` ${zone}` : ""}, ${words(subject ?? "track")} ${shortId(track)}`;

// What is special about a milestone's time.
export function milestoneNote({ status, observed, acdm }) {
  const doubt = status === "corrected" || status === "withdrawn" ? status : !observed && "not observed; by then";
  return [acdm, doubt].filter(Boolean).join(", ");
}

export function outageText({ what: part, name, cause }) {
  const text = { stand: "The stand was not watched", camera: `Camera ${name} was out`, delivery: `Nothing was delivered to ${name}` }[part];
  return cause ? `${text} (${cause})` : text;
}

export function lastingOutageText({ what: part, name, cause }) {
  const text = { stand: "Not watched", camera: `Camera ${name} is out`, delivery: `Nothing is delivered to ${name}` }[part];
  return cause ? `${text} (${cause})` : text;
}
