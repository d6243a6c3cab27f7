// One turnaround in full: milestones with their pictures, services, alerts, outages, and what was not seen.
import { askCorrection } from "./correction.js";
import { byId, html, showEach, words } from "./dom.js";
import { acknowledgedText, eventFacts, picture } from "./event_detail.js";
import { capital, milestoneNote, outageText, particulars, what, who } from "./phrases.js";
import { isUnderWay, showTimeline } from "./timeline.js";
import { exactSpanText, timeText, zoneText } from "./times.js";
import { summary } from "./turnaround_summary.js";

const part = (title, id, ...content) => html("div", { id }, html("h2", {}, title), content);
const table = (heads, rows) => html("table", {}, html("tr", {}, heads.map((head) => html("th", {}, head))),
  rows.map((cells) => html("tr", {}, cells.map((cell) => html("td", {}, cell)))));

function view(event, timeZone) {
  byId("viewer").replaceChildren(html("h3", {}, what(event)), picture(event),
    html("div", { class: "event" }, eventFacts(event, timeZone), html("button", { class: "push" }, "Close")));
  byId("viewer").onclick = () => byId("viewer").close();
  byId("viewer").showModal();
}

class Record {
  constructor(turnaround, onchange) {
    this.turnaround = turnaround;
    this.onchange = onchange;
  }

  time(at) {
    return timeText(at, this.turnaround.time_zone, { beside: this.turnaround.began_at });
  }

  card(event, ...content) {
    const onclick = () => view(event, this.turnaround.time_zone);
    return html("li", { class: `card ${event.kind} ${event.status}` },
      html("button", { class: "plain", "aria-label": `Enlarge: ${what(event)}`, onclick }, picture(event)),
      html("p", { class: "title" }, html("b", {}, what(event)), html("time", {}, this.time(event.at))), content);
  }

  milestone(event) {
    const button = (text, withdraws) => html("button", {
      "aria-label": `${text}: ${what(event)}`, onclick: () => askCorrection(event, this.turnaround.time_zone, withdraws, this.onchange),
    }, text);
    const corrections = event.corrections.map(({ at, by, reason, made_at: madeAt }) =>
      html("p", { class: "warn" }, `${at === null ? "Withdrawn" : `Set to ${this.time(at)}`} by ${by} at ${this.time(madeAt)}${reason ? `: ${reason}` : ""}`));
    return this.card(event,
      html("p", { class: "faint" }, capital([who(event), milestoneNote(event)].filter(Boolean).join(", "))),
      corrections.length > 0 && html("p", {}, `Originally ${this.time(event.corrections[0].original_at)}`), corrections,
      html("p", { class: "row" }, event.status === "withdrawn" ? button("Restore", false) : [button("Correct", false), button("Withdraw", true)]));
  }

  alert(event) {
    const acknowledged = acknowledgedText(event, this.turnaround.time_zone, this.turnaround.began_at);
    return this.card(event, html("p", {}, capital(particulars(event))),
      html("p", { class: acknowledged ? "faint" : "bad" }, acknowledged ? `Acknowledged ${acknowledged}` : "Not acknowledged"));
  }

  service({ name, began_at: beganAt, ended_at: endedAt, duration_s: durationS, observed }) {
    const end = endedAt !== null ? this.time(endedAt) : isUnderWay(this.turnaround) ? "still there" : "not seen";
    const duration = durationS === null ? "" : `${exactSpanText(durationS)}${observed ? "" : " (an end was not observed)"}`;
    return [capital(words(name)), beganAt === null ? "not seen" : this.time(beganAt), end, duration];
  }

  outage(outage) {
    const { began_at: beganAt, ended_at: endedAt } = outage;
    return [outageText(outage), this.time(beganAt), endedAt === null ? "still lasts" : this.time(endedAt), endedAt === null ? "" : exactSpanText(endedAt - beganAt)];
  }

  missing() {
    const rows = (isExpected) => this.turnaround.missing.filter(({ expected }) => expected === isExpected)
      .map(({ name, reason }) => [capital(words(name)), capital(reason)]);
    const [expected, others] = [rows(true), rows(false)];
    return part(isUnderWay(this.turnaround) ? "Expected, and not seen so far" : "Expected, but not seen", "missing",
      expected.length ? table(["Milestone", "Why"], expected) : html("p", { class: "faint" }, "Nothing."),
      others.length > 0 && html("details", {}, html("summary", {}, `${others.length} more that this stand does not usually have`), table(["Milestone", "Why"], others)));
  }

  // Each with what it is drawn from, so that a change to one leaves the others as the reader has them.
  get parts() {
    const { id, state, milestones, withdrawn, services, alerts, missing, outages } = this.turnaround;
    const cards = (events, draw) => html("ul", { class: "cards" }, events.map(draw, this));
    const all = [...milestones, ...withdrawn].toSorted((a, b) => a.at - b.at);
    return [
      [all, () => part("Milestones", "milestones", cards(all, this.milestone))],
      [services, () => part("Services", "services", table(["Service", "From", "To", "Duration"], services.map(this.service, this)))],
      [missing, () => this.missing()],
      [alerts, () => part("Alerts", "alerts", cards(alerts, this.alert))],
      [outages, () => part("Outages", "outages", table(["What", "From", "To", "Duration"], outages.map(this.outage, this)))],
    ].filter(([items]) => items.length).map(([items, draw]) => ({ id, state, items, draw }));
  }
}

// `onchange` is called once a milestone has been corrected or withdrawn.
export function showRecord(turnaround, present, onchange) {
  if (!turnaround) return ["summary", "timeline", "record"].forEach((id) => byId(id).replaceChildren());
  const { stand, began_at: beganAt, time_zone: timeZone } = turnaround;
  const title = `${stand}, ${timeText(beganAt, timeZone, { seconds: false })} ${zoneText(beganAt, timeZone)}`;
  showEach(byId("summary"), [title, turnaround], (item) => (item === title ? html("h3", {}, title) : summary(turnaround, beganAt)));
  showTimeline(byId("timeline"), turnaround, present, (event) => view(event, timeZone));
  showEach(byId("record"), new Record(turnaround, onchange).parts, ({ draw }) => draw());
}
