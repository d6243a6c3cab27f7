// A turnaround along a time axis: milestones, a bar for each service, alerts and outages, against the off-block times.
import { html, showEach, words } from "./dom.js";
import { alertText, capital, outageText, what } from "./phrases.js";
import { dateText, isDated, offsetS, spanText, timeText, zoneText } from "./times.js";

const STEPS_S = [10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400];
// A tick's label with the space beside it; and what history.css leaves to either side of the axis.
const TICK_PIXELS = 62, MARGIN_PIXELS = 122;

export const isUnderWay = ({ state }) => state === "arriving" || state === "on_block";
export const targetOf = ({ schedule }) => schedule && (schedule.target_off_block_at ?? schedule.off_block_at);

// Round times on the stand's clock, from before the first instant to after the last.
function ticksOver(instants, timeZone, most) {
  const [first, last] = [Math.min(...instants), Math.max(...instants)], offset = offsetS(first, timeZone);
  const range = (step) => [Math.floor((first + offset) / step), Math.floor((last + offset) / step) + 1];
  const fits = (step) => range(step)[1] - range(step)[0] <= most && (step >= 60 || !isDated(first));
  const step = STEPS_S.find(fits) ?? 86400 * Math.ceil((last - first) / 86400 / (most - 1)), [from, to] = range(step);
  return Array.from({ length: to - from + 1 }, (_, index) => (from + index) * step - offset);
}

const shareOf = (ticks, at) => Math.min(Math.max((at - ticks[0]) / (ticks.at(-1) - ticks[0]), 0), 1);

function draw({ turnaround, ticks }, onchoose) {
  const { time_zone: timeZone, began_at: beganAt, ended_at: endedAt } = turnaround;
  const share = (at) => shareOf(ticks, at);
  const time = (at) => timeText(at, timeZone, { beside: beganAt });
  const row = (name, marks) => marks.length > 0 && html("div", { class: "lane" }, html("span", { title: name }, name), html("div", {}, marks));
  const bar = (kind, from, to, title, text) => {
    const end = to !== null ? share(to) : isUnderWay(turnaround) ? "var(--now)" : share(endedAt);
    const ends = `${from === null ? "no-start" : ""} ${to === null ? "no-end" : ""}`;
    return html("span", { class: `bar ${kind} ${ends}`, title, style: { "--at": share(from ?? beganAt), "--to": end } }, text && html("span", {}, text));
  };
  const period = (from, to) => `${from === null ? "start not seen" : time(from)} to ${to !== null ? time(to) : isUnderWay(turnaround) ? "now" : "an end that was not seen"}`;
  const mark = (event, text) => {
    const title = `${time(event.at)} ${text}`;
    return html("button", { class: `mark ${event.kind}`, title, "aria-label": title, style: { "--at": share(event.at) }, onclick: () => onchoose(event) });
  };
  const staying = ({ began_at: from, ended_at: to, duration_s: durationS, observed }) =>
    bar(observed || durationS === null ? "service" : "service unobserved", from, to, period(from, to), durationS !== null && spanText(durationS));
  const services = [...new Set(turnaround.services.map(({ name }) => name))]
    .map((name) => row(capital(words(name)), turnaround.services.filter((stay) => stay.name === name).map(staying)));
  const outages = turnaround.outages.map((one) => bar(`outage ${one.what}`, one.began_at, one.ended_at, `${outageText(one)}, ${period(one.began_at, one.ended_at)}`));
  const line = (kind, at) => at !== null && html("span", { class: `line ${kind}`, style: { "--at": typeof at === "string" ? `var(${at})` : share(at) } });
  const axis = ticks.map((at, index) => {
    const isNewDay = index > 0 && dateText(at, timeZone) !== dateText(ticks[index - 1], timeZone);
    const text = timeText(at, timeZone, { beside: at, seconds: false });
    return html("span", { class: "tick", style: { "--at": share(at) } }, text, isNewDay && html("small", {}, dateText(at, timeZone).slice(5)));
  });
  return html("div", { class: "timeline" },
    row("Milestones", turnaround.milestones.map((event) => mark(event, what(event)))),
    services,
    row("Alerts", turnaround.alerts.map((event) => mark(event, alertText(event)))),
    row("Outages", outages),
    html("div", { class: "lane axis" }, html("span", {}, `${dateText(ticks[0], timeZone)} ${zoneText(ticks[0], timeZone)}`), html("div", {}, axis)),
    html("div", { class: "lines" }, ticks.map((at) => line("grid", at)), line("target", targetOf(turnaround)),
      turnaround.isEstimated && line("estimate", "--estimate"), isUnderWay(turnaround) && line("now", "--now")));
}

// One that is under way is drawn up to `present`. `onchoose` is given the milestone or alert that is tapped.
export function showTimeline(parent, turnaround, present, onchoose) {
  const planned = [targetOf(turnaround), turnaround.estimated_off_block_at, isUnderWay(turnaround) ? present : null];
  const instants = [turnaround.began_at, turnaround.ended_at, ...turnaround.alerts.map(({ at }) => at), ...planned.filter((at) => at !== null)];
  const ticks = ticksOver(instants, turnaround.time_zone, Math.max(Math.floor((parent.clientWidth - MARGIN_PIXELS) / TICK_PIXELS), 2));
  // What moves all the time is not drawn anew for it.
  const { estimated_off_block_at: estimatedAt, ...settled } = turnaround;
  parent.style.setProperty("--now", shareOf(ticks, present));
  parent.style.setProperty("--estimate", shareOf(ticks, estimatedAt));
  showEach(parent, [{ turnaround: { ...settled, isEstimated: estimatedAt !== null }, ticks }], (model) => draw(model, onchoose));
}
