// The alerts that nobody has acknowledged: the history's, and those of the graph that the history has not stored.
import { address, ask, steadyS } from "./dom.js";
import { counted } from "./phrases.js";

// Older open alerts come into the list as the newer are acknowledged.
const MOST_OPEN = 1000, MOST_ACKNOWLEDGED = 20, LIMIT_S = 10;

// An event of the graph, with the keys that the history would give it. `knownS` is on the page's steady clock.
export const asStored = ({ age_s: ageS, track_id: track, ...event }) => ({ ...event, track, status: "seen", knownS: steadyS() - ageS });

export class OpenAlerts {
  acknowledged = [];
  // Why the history could not be read, if it could not.
  trouble = "";
  // Whether the history has been asked yet. Until then, an alert of the graph may be one that is acknowledged.
  isKnown = false;
  #open = [];
  #unstored = new Map();
  #raisedKeys = new Set();
  #raisedVersion = "";
  #acknowledgements = 0;

  // Newest first.
  get open() {
    const stored = new Set(this.#open.map(({ key }) => key));
    const unstored = this.isKnown ? [...this.#unstored.values()].filter(({ key }) => !stored.has(key)) : [];
    return [...unstored.reverse(), ...this.#open];
  }

  get hasMore() {
    return this.#open.length >= MOST_OPEN;
  }

  // Given the answer of /api/live, which counts the graph's alerts.
  async askRaised({ started, alerts_raised: count }) {
    if (this.#raisedVersion === `${started} ${count}`) return;
    const { alerts } = await ask("/api/live-alerts", null, LIMIT_S);
    for (const alert of alerts) if (!this.#raisedKeys.has(alert.key)) this.#unstored.set(alert.key, asStored(alert));
    this.#raisedKeys = new Set(alerts.map(({ key }) => key));
    this.#raisedVersion = `${started} ${count}`;
  }

  // The latest are asked for first, so that an alert which is stored meanwhile is in one list or the other.
  async askHistory() {
    const turn = this.#acknowledgements;
    const list = async (query) => (await ask(address("/api/v1/alerts", query), null, LIMIT_S)).alerts;
    try {
      const latest = await list({ limit: this.#unstored.size ? MOST_OPEN : MOST_ACKNOWLEDGED });
      const open = await list({ open: true, limit: MOST_OPEN });
      if (turn !== this.#acknowledgements) return;
      this.#noteStored(latest);
      this.acknowledged = latest.slice(0, MOST_ACKNOWLEDGED).filter(({ acknowledged }) => acknowledged);
      this.#open = open;
      this.trouble = "";
    } catch ({ message }) {
      this.trouble = message;
    }
    this.isKnown = true;
  }

  // The history stores in order, so it also has those that are too old for a full list.
  #noteStored(latest) {
    const keys = new Set(latest.map(({ key }) => key)), oldestAt = latest.length < MOST_OPEN ? -Infinity : latest.at(-1).at;
    for (const { key, at } of this.#unstored.values()) if (keys.has(key) || at <= oldestAt) this.#unstored.delete(key);
  }

  // Throws an error that says why, if any of them stays open.
  async acknowledge(alerts) {
    const isUnstored = ({ key }) => this.#unstored.has(key);
    if (alerts.some(isUnstored)) await this.askHistory();
    const keys = alerts.filter((alert) => !isUnstored(alert)).map(({ key }) => key), left = alerts.length - keys.length;
    if (keys.length) {
      await ask("/api/v1/acknowledgements", { events: keys, by: "" }, LIMIT_S);
      this.#acknowledgements++;
      this.#open = this.#open.filter(({ key }) => !keys.includes(key));
    }
    if (left) throw new Error(this.trouble || `the history has not been able to store ${counted(left, "alert")}`);
  }
}
