// The chosen alert or milestone, in the cameras' place, so that the plan stays in view.
import { byId, html, setText, showEach } from "./dom.js";
import { eventFacts, picture } from "./event_detail.js";
import { acknowledge } from "./live_actions.js";
import { ageText } from "./live_alerts.js";
import { enlargeable } from "./live_cameras.js";
import { live } from "./live_state.js";
import { what } from "./phrases.js";

// The history may since have stored it, or its picture, a correction or an acknowledgement.
function newest(event) {
  const known = [...live.alerts.open, ...live.alerts.acknowledged, ...(live.stand?.turnaround?.milestones ?? [])];
  return known.find(({ key }) => key === event.key) ?? event;
}

// Stored pictures are blanked only by the privacy polygons that the run was started with.
function whyWithheld({ camera }) {
  if (live.state.site_error) return "No picture until the site file is mended";
  return live.state.privacy_changed.includes(camera) && "No picture until a restart: this camera's privacy polygons have changed";
}

function draw({ event, isOpen, withheld }) {
  const shown = withheld ? html("span", { class: "picture none faint" }, withheld) : picture(event);
  return html("div", { class: "event" },
    shown.matches("img") ? enlargeable(html("figure", {}, shown)) : shown,
    html("div", {},
      html("h3", { class: event.kind === "alert" ? "bad" : "" }, what(event), " ", html("time")),
      eventFacts(event, live.site.time_zone),
      html("p", { class: "row" },
        isOpen && html("button", { onclick: () => acknowledge([event]) }, "Acknowledge"),
        html("button", { onclick: () => live.choose(null) }, "Close"))));
}

export function showDetail() {
  const event = (live.chosenEvent &&= newest(live.chosenEvent));
  byId("detail").hidden = !event;
  byId("cameras").classList.toggle("covered", Boolean(event));
  const isOpen = event && live.alerts.open.some(({ key }) => key === event.key);
  showEach(byId("detail"), event ? [{ event, isOpen, withheld: whyWithheld(event) }] : [], draw);
  if (event) setText(byId("detail").querySelector("time"), ageText(event));
}
