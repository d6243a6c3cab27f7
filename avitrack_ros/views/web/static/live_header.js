// The live page's header: whether the stand is watched, and if not, what is not.
import { byId, html, setText, showEach } from "./dom.js";
import { capital } from "./phrases.js";
import { live, stopsWatching } from "./live_state.js";
import { spanText } from "./times.js";

export function dataAgeText() {
  return live.state?.age_s == null ? "no data yet" : `data is ${spanText(live.state.age_s + live.silentS)} old`;
}

// Green only when the data is fresh and the server has said that nothing is wrong.
function verdict() {
  if (!live.isConnected) return [`No connection: ${dataAgeText()}`, "bad"];
  if (!live.isFresh) return [`Stale: ${dataAgeText()}`, "bad"];
  if (!live.isWatching) return ["Not watching", "bad"];
  if (!live.problems) return [`${live.state.mode}, health unknown`, "warn"];
  return live.problems.length || live.state.site_error ? [`${live.state.mode}, with problems`, "warn"] : [live.state.mode, "good"];
}

// Once an error has guessed what was meant, its list of every choice would only crowd out other problems.
function problems() {
  const siteError = live.isConnected && live.state.site_error.replace(/\? On offer: .*/, "?");
  const ofHealth = (live.problems ?? []).map((one) => ({ text: capital(one.text), kind: stopsWatching(one) ? "bad" : "warn" }));
  return [
    live.refusal && { text: live.refusal, kind: "bad" },
    ...ofHealth.filter(({ kind }) => kind === "bad"),
    siteError && { text: `The site file has an error, and no picture is shown until it is mended. ${siteError}`, kind: "bad" },
    ...ofHealth.filter(({ kind }) => kind !== "bad"),
  ].filter(Boolean);
}

export function showHeader() {
  const [text, kind] = verdict();
  document.body.classList.toggle("stale", !live.isFresh);
  setText(byId("state"), text, `pill ${kind}`);
  showEach(byId("problems"), problems(), (problem) => html("li", { class: problem.kind }, problem.text));
  if (!live.site) return;
  const { cameras = {}, blind = {} } = live.isConnected ? live.state : {}, names = Object.keys(live.site.cameras);
  const well = names.filter((name) => cameras[name] === "ok" && !Object.hasOwn(blind, name)).length;
  setText(byId("health"), `${well} of ${names.length} cameras healthy`, well < names.length ? "warn" : "faint");
}
