// The latest zone events.
import { byId, html, showEach } from "./dom.js";
import { live } from "./live_state.js";
import { zoneEventText } from "./phrases.js";
import { timeText } from "./times.js";

export function showEvents() {
  const events = live.events.filter(({ kind }) => kind === "zone" || kind === "motion").toSorted((a, b) => b.at - a.at);
  const beside = live.present ?? events[0]?.at;
  const rows = events.map((event) => [event.key, timeText(event.at, live.site.time_zone, { beside }), zoneEventText(event)]);
  showEach(byId("events"), rows, ([, time, text]) => html("li", {}, html("span", {}, html("time", {}, time), ` ${text}`)));
}
