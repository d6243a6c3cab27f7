// The stand's latest turnaround: its flight, its timeline and its milestones.
import { byId, html, showEach, words } from "./dom.js";
import { choose } from "./live_actions.js";
import { live } from "./live_state.js";
import { milestoneNote } from "./phrases.js";
import { showTimeline } from "./timeline.js";
import { dateText, timeText } from "./times.js";
import { summary } from "./turnaround_summary.js";

// The history's, and those of the graph that it has not stored. Newest first.
function milestones(turnaround) {
  if (live.stand === undefined && !live.standTrouble) return [];
  const { milestones: stored = [], withdrawn = [], began_at: beganAt = -Infinity } = turnaround ?? {};
  const keys = new Set([...stored, ...withdrawn].map(({ key }) => key));
  const unstored = live.events.filter(({ kind, key, at }) => kind === "milestone" && !keys.has(key) && at >= beganAt);
  return [...stored, ...unstored].toSorted((a, b) => b.at - a.at);
}

function showMilestones(turnaround) {
  const events = milestones(turnaround), beside = live.present ?? events[0]?.at;
  const rows = events.map((event) => [event.key, timeText(event.at, live.site.time_zone, { beside }), words(event.name), milestoneNote(event)]);
  showEach(byId("milestones"), rows, ([key, time, name, note]) => {
    const onclick = () => choose(milestones(live.stand?.turnaround).find((event) => event.key === key));
    return html("li", {}, html("button", { class: "plain", onclick }, html("time", {}, time), ` ${name} `, html("span", { class: "faint" }, note)));
  });
}

export function showTurnaround() {
  const turnaround = live.stand?.turnaround, trouble = live.isConnected && live.standTrouble;
  const parts = [
    trouble && { text: `The history cannot be read: ${trouble}`, kind: "warn" },
    turnaround ? { turnaround, today: dateText(live.present, live.site.time_zone) } : live.stand !== undefined && { text: "No turnaround has been seen yet.", kind: "faint" },
  ];
  showEach(byId("summary"), parts.filter(Boolean), ({ text, kind }) => (text ? html("p", { class: kind }, text) : summary(turnaround, live.present)));
  if (turnaround) showTimeline(byId("timeline"), turnaround, live.present, choose);
  else byId("timeline").replaceChildren();
  showMilestones(turnaround);
}
