// The alert bar and the list of alerts. An alert stays in both until it is acknowledged.
import { byId, html, setText, showEach, steadyS } from "./dom.js";
import { acknowledgedText } from "./event_detail.js";
import { acknowledge, choose, showRefusal } from "./live_actions.js";
import { dataAgeText } from "./live_header.js";
import { live } from "./live_state.js";
import { alertText, particulars, what } from "./phrases.js";
import { spanText, timeText } from "./times.js";

// The history usually has an alert within a second or two.
const STORED_WITHIN_S = 5;
let shown = [], listed = "";

// Undated footage that is played again starts its time again, so an alert can lie ahead.
export function ageText({ at, time, known_at: knownAt, knownS }) {
  const ageS = knownS !== undefined ? steadyS() - knownS + knownAt - time : live.present === null ? NaN : live.present - at;
  return ageS > -STORED_WITHIN_S ? `${spanText(ageS)} ago` : `at ${timeText(at, live.site.time_zone)}`;
}

function openRow(alert) {
  const text = [html("b", {}, what(alert)), ` ${particulars(alert)} `, html("time")];
  return html("li", {},
    html("button", { class: "plain", onclick: () => choose(alert) }, text),
    html("button", { "aria-label": `Acknowledge: ${alertText(alert)}`, title: "Acknowledge", onclick: () => acknowledge([alert]) }, "✓"));
}

function showAcknowledged() {
  const said = (alert) => `${alertText(alert)}; acknowledged ${acknowledgedText(alert, live.site.time_zone, live.present)}`;
  showEach(byId("acknowledged"), live.alerts.acknowledged.map((alert) => [alert, said(alert)]), ([alert, text]) =>
    html("li", {}, html("button", { class: "plain faint", onclick: () => choose(alert) }, text)));
}

function showBar(open) {
  byId("alarm").hidden = !open.length;
  if (!open.length) return;
  byId("alarm").classList.toggle("old", !live.isFresh);
  setText(byId("alarm-text"), alertText(open[0]));
  setText(byId("alarm-age"), `${ageText(open[0])}${live.isFresh ? "" : ` · ${live.isConnected ? "" : "no connection, "}${dataAgeText()}`}`);
  setText(byId("alarm-all"), `Acknowledge ${live.alerts.hasMore ? "these" : "all"} ${open.length}`);
  byId("alarm-all").hidden = open.length < 2;
}

function note(open) {
  const { isKnown, trouble, hasMore } = live.alerts;
  if (!live.isConnected) return "No connection, so this list may be out of date.";
  if (trouble) return `The history cannot be read, so alerts may be missing: ${trouble}`;
  if (hasMore) return "Older alerts follow as these are acknowledged.";
  if (!live.isWatching) return "The stand is not being watched, so no alert can be raised.";
  return isKnown && !open.length ? "None is open." : "";
}

export function showAlerts() {
  const open = (shown = live.alerts.open), listing = open.map(({ key, sequence, has_picture: has }) => `${key} ${sequence} ${has}`).join();
  showBar(open);
  showRefusal(open);
  setText(byId("alerts-note"), note(open));
  if (listing !== listed) showEach(byId("alerts"), open, openRow);
  listed = listing;
  showAcknowledged();
  byId("alerts").querySelectorAll("time").forEach((time, index) => {
    const isUnstored = steadyS() - open[index].knownS > STORED_WITHIN_S;
    setText(time, `${ageText(open[index])}${isUnstored ? ", not stored" : ""}`);
  });
}

// Only what the operator has been shown is acknowledged.
byId("alarm-show").onclick = () => choose(shown[0]);
byId("alarm-acknowledge").onclick = () => acknowledge([shown[0]]);
byId("alarm-all").onclick = () => acknowledge(shown);
