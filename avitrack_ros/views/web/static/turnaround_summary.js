// A turnaround in two lines: which flight it is, and how its off-block stands against the target.
import { html, words } from "./dom.js";
import { facts } from "./event_detail.js";
import { flightText, stateText } from "./phrases.js";
import { targetOf } from "./timeline.js";
import { spanText, timeText } from "./times.js";

export const aircraftText = ({ aircraft_type: type, schedule }) => [type && words(type), schedule?.registration].filter(Boolean).join(", ");

// How much later than its target it left, or is estimated to leave. Schedules are in whole minutes.
export function delayNote(turnaround, lead = "") {
  const [target, at] = [targetOf(turnaround), turnaround.off_block_at ?? turnaround.estimated_off_block_at];
  if (target === null || at === null) return null;
  const minutes = Math.floor(at / 60) - Math.floor(target / 60);
  const text = minutes ? `${spanText(60 * Math.abs(minutes))} ${minutes > 0 ? "late" : "early"}` : "on time";
  return html("span", { class: minutes > 0 ? "warn delay" : "good delay" }, lead + text);
}

function flightLine(turnaround) {
  const state = html("span", { class: `state ${turnaround.state}` }, stateText(turnaround));
  return html("p", { class: "flight" }, html("b", {}, flightText(turnaround)), html("span", {}, aircraftText(turnaround)), state);
}

// Times on the day of `beside` are given without their date.
function blockTimes(turnaround, beside) {
  const time = (at) => at !== null && timeText(at, turnaround.time_zone, { beside, seconds: false });
  const keyed = (kind, text) => [html("i", { class: `key ${kind}` }), text];
  const { on_block_at: onBlockAt, off_block_at: offBlockAt, estimated_off_block_at: estimatedAt, schedule } = turnaround;
  return facts([
    ["On block", time(onBlockAt)],
    [keyed("target", schedule?.target_off_block_at ? "Target off-block" : "Scheduled off-block"), time(targetOf(turnaround))],
    [keyed("estimate", "Estimated"), offBlockAt === null && estimatedAt !== null && [time(estimatedAt), " ", delayNote(turnaround)]],
    ["Off block", offBlockAt !== null && [time(offBlockAt), " ", delayNote(turnaround)]],
  ]);
}

export const summary = (turnaround, beside) => html("div", { class: "summary" }, flightLine(turnaround), blockTimes(turnaround, beside));
