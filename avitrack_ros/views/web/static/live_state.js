// What the live page has been told, and how long ago.
import { steadyS } from "./dom.js";
import { asStored, OpenAlerts } from "./open_alerts.js";
import { presentOf } from "./times.js";

// After this long without an answer, the state and the health are no longer believed.
const STATE_HOLDS_S = 1.5, HEALTH_HOLDS_S = 5;

class Live {
  site = null;
  alerts = null;
  // The answer of /api/live, and its events in the history's form.
  state = null;
  events = [];
  // Why the server refused the last request, if it did.
  refusal = "";
  // The stand in the history: undefined until that has answered, and null if it has not heard of the stand.
  stand;
  standTrouble = "";
  // The alert or milestone that was tapped, and the track's id.
  chosenEvent = null;
  chosenTrack = null;
  #answeredS = -Infinity;
  #health = null;
  #healthHeardS = -Infinity;
  #standTimeAheadS = null;

  setSite(site) {
    if (site.name !== this.site?.name) {
      this.alerts = new OpenAlerts();
      this.stand = undefined;
      this.choose(null);
    }
    this.site = site;
  }

  setState(state) {
    this.state = state;
    this.events = state.events.map(asStored);
    this.refusal = "";
    this.#answeredS = steadyS();
  }

  setRefusal({ status, message }) {
    this.refusal = status ? message : "";
  }

  setHealth(health) {
    if (!health?.problems) return;
    this.#health = health;
    this.#healthHeardS = steadyS();
  }

  setStands({ own, now, stands, trouble }) {
    const stand = stands.find(({ name }) => name === own);
    if (!stand && trouble) return this.setStandTrouble({ message: trouble });
    this.stand = stand ?? null;
    this.standTrouble = "";
    this.#standTimeAheadS = stand ? presentOf(stand, now) - steadyS() : null;
  }

  setStandTrouble({ message }) {
    this.standTrouble = message;
  }

  choose(event) {
    this.chosenEvent = event;
    this.chosenTrack = event?.track ?? null;
  }

  get silentS() {
    return steadyS() - this.#answeredS;
  }

  get isConnected() {
    return this.silentS < STATE_HOLDS_S;
  }

  get isFresh() {
    return this.isConnected && this.state.fresh;
  }

  // Null while they are not known.
  get problems() {
    return this.isConnected && steadyS() - this.#healthHeardS < HEALTH_HOLDS_S ? this.#health.problems : null;
  }

  // Whether something that happens now would raise its alert.
  get isWatching() {
    const isBlind = this.isFresh && !Object.values(this.state.cameras).includes("ok");
    return this.isFresh && !isBlind && !this.problems?.some(stopsWatching);
  }

  // In the history's time, by the server's clock: a tablet's own may be wrong. Null while it is not known.
  get present() {
    return this.#standTimeAheadS === null ? null : steadyS() + this.#standTimeAheadS;
  }
}

export const stopsWatching = ({ what }) => ["cameras", "tracking", "rules"].includes(what);
export const live = new Live();
