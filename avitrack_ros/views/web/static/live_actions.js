// What an operator can do with an event on the live page.
import { byId, setText } from "./dom.js";
import { revealOnPlan } from "./live_plan.js";
import { live } from "./live_state.js";

let refused = { keys: new Set(), text: "" };

// Shows its place, its object and its picture.
export function choose(event) {
  live.choose(event);
  revealOnPlan(event);
  document.querySelector("figure.large")?.classList.remove("large");
  byId("live").scrollTo(0, 0);
}

export async function acknowledge(alerts) {
  refused = { keys: new Set(), text: "" };
  try {
    await live.alerts.acknowledge(alerts);
    if (alerts.some(({ key }) => key === live.chosenEvent?.key)) live.choose(null);
  } catch ({ message }) {
    refused = { keys: new Set(alerts.map(({ key }) => key)), text: `The acknowledgement was not stored: ${message}` };
  }
}

// For as long as an alert that it concerns is open.
export function showRefusal(open) {
  setText(byId("refusal"), refused.text);
  byId("refusal").hidden = !open.some(({ key }) => refused.keys.has(key));
}
