// One milestone or alert: its picture, and what is known of it.
import { html } from "./dom.js";
import { atPlace, capital, inZone, measure, milestoneNote, shortId, what, who } from "./phrases.js";
import { timeText, zoneText } from "./times.js";

export const eventPath = ({ key }) => `/api/v1/events/${encodeURIComponent(key)}`;

export function picture(event) {
  const none = (text) => html("span", { class: "picture none faint" }, text);
  if (!event.has_picture) return none("No picture");
  const onerror = ({ target }) => target.replaceWith(none("The picture cannot be fetched"));
  return html("img", { class: "picture", loading: "lazy", src: `${eventPath(event)}/picture`, alt: `${what(event)}, seen by ${event.camera}`, onerror });
}

export function facts(pairs) {
  return html("dl", {}, pairs.filter(([, value]) => value).map(([name, value]) => html("div", {}, html("dt", {}, name), html("dd", {}, value))));
}

export function acknowledgedText({ acknowledged }, timeZone, beside = null) {
  return acknowledged && `${timeText(acknowledged.made_at, timeZone, { beside })}${acknowledged.by ? ` by ${acknowledged.by}` : ""}`;
}

export function eventFacts(event, timeZone) {
  const tracks = [event.track, event.other_track].filter(Boolean).map(shortId).join(" and ");
  return facts([
    ["Who", event.subject && tracks ? `${capital(who(event))} (track ${tracks})` : capital(who(event))],
    ["Where", capital([inZone(event), atPlace(event)].filter(Boolean).join(", "))],
    ["When", `${timeText(event.at, timeZone)} ${zoneText(event.at, timeZone)}`],
    ["Note", event.kind === "alert" ? measure(event) : milestoneNote(event)],
    ["Camera", event.camera],
    ["Acknowledged", acknowledgedText(event, timeZone, event.at)],
  ]);
}
