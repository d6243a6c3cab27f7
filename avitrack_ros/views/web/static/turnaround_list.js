// The turnarounds that match the filters, newest first, a page at a time.
import { address, ask, byId, html, setText, showEach } from "./dom.js";
import { counted, flightText, stateText } from "./phrases.js";
import { isUnderWay } from "./timeline.js";
import { spanText, timeText } from "./times.js";
import { aircraftText, delayNote } from "./turnaround_summary.js";

const PAGE = 25;

function notes(turnaround) {
  const { alerts, missing, outages } = turnaround, unseen = isUnderWay(turnaround) ? 0 : missing.filter(({ expected }) => expected).length;
  return [[alerts.length, "bad", counted(alerts.length, "alert")], [unseen, "warn", `${unseen} not seen`], [outages.length, "warn", counted(outages.length, "outage")]]
    .filter(([count]) => count).map(([, kind, text]) => html("span", { class: kind }, text));
}

export class TurnaroundList {
  #onchoose;
  #path = "";
  #chosen;
  #found = [];
  #next = null;
  #isPaged = false;
  #turn = 0;

  constructor(onchoose) {
    this.#onchoose = onchoose;
    byId("older").onclick = () => this.#load(this.#next, true);
  }

  // Gives nothing if the filters are as they were.
  filter(query) {
    const path = address("/api/v1/turnarounds", { ...query, limit: PAGE });
    if (path === this.#path) return undefined;
    this.#path = path;
    this.#found = [];
    this.#next = null;
    this.#isPaged = false;
    return this.refresh();
  }

  refresh() {
    return this.#load(this.#path, false);
  }

  choose(id) {
    this.#chosen = id;
    for (const button of byId("list").querySelectorAll("button")) button.setAttribute("aria-current", button.value === id);
  }

  // The first page is read again and again. The older pages that were asked for stay below it.
  async #load(path, isOlder) {
    const turn = isOlder ? this.#turn : ++this.#turn, firstPath = this.#path;
    const answer = await ask(path).catch((error) => error), failed = answer instanceof Error;
    if (isOlder ? firstPath !== this.#path : turn !== this.#turn) return;
    if (!failed) this.#take(answer, isOlder);
    const note = failed ? `The turnarounds cannot be read: ${answer.message}` : this.#found.length ? "" : "No turnaround matches.";
    setText(byId("list-note"), note, failed ? "bad" : "faint");
    byId("older").hidden = !this.#next;
    showEach(byId("list"), this.#found, (turnaround) => this.#row(turnaround));
    this.choose(this.#chosen);
  }

  #take({ turnarounds, next }, isOlder) {
    const others = this.#found.filter(({ id }) => !turnarounds.some((one) => one.id === id));
    const older = this.#isPaged && next ? others.filter((one) => one.began_at <= turnarounds.at(-1).began_at) : [];
    this.#found = isOlder ? [...others, ...turnarounds] : [...turnarounds, ...older];
    if (isOlder || !older.length) this.#next = next;
    this.#isPaged ||= isOlder;
  }

  #row(turnaround) {
    const { id, stand, time_zone: timeZone, began_at: beganAt, on_block_at: onBlockAt, off_block_at: offBlockAt } = turnaround;
    const stay = onBlockAt !== null && offBlockAt !== null ? `${spanText(offBlockAt - onBlockAt)} on block` : stateText(turnaround);
    return html("li", {}, html("button", { class: "plain", value: id, onclick: () => this.#onchoose(id) },
      html("span", {}, html("b", {}, flightText(turnaround)), html("span", { class: "faint" }, [stand, aircraftText(turnaround)].filter(Boolean).join(" · ")),
        html("time", { class: "push" }, timeText(onBlockAt ?? beganAt, timeZone, { seconds: false }))),
      html("small", {}, html("span", {}, stay), delayNote(turnaround, offBlockAt === null ? "estimated " : ""), notes(turnaround))));
  }
}
