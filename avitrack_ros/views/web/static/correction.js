// The form in which an operator corrects, withdraws or restores a milestone.
import { ask, byId, words } from "./dom.js";
import { eventPath } from "./event_detail.js";
import { isDated, timeText, zoneText } from "./times.js";

const dialog = byId("correction"), form = dialog.querySelector("form"), fields = form.elements;

// The server reads dates, in the stand's time zone. A time into undated footage is sent as seconds.
function typedTime(event) {
  const text = fields.time.value.trim();
  if (isDated(event.at)) return text;
  if (!/^\d+(:[0-5]\d){0,2}(\.\d+)?$/.test(text)) throw new Error(`'${text}' is not a time like 4:05 or 1:04:05`);
  return text.split(":").reduce((seconds, part) => 60 * seconds + Number(part), 0);
}

// A time that is left as it was offered is sent as it is stored: it may be in an hour that the clocks repeat.
async function send(event, withdraws, offered) {
  const change = withdraws ? { withdraw: true } : { time: fields.time.value === offered ? event.at : typedTime(event) };
  await ask(`${eventPath(event)}/corrections`, { ...change, by: fields.by.value, reason: fields.reason.value });
}

export function askCorrection(event, timeZone, withdraws, onchange) {
  const verb = withdraws ? "Withdraw" : event.status === "withdrawn" ? "Restore" : "Correct", offered = timeText(event.at, timeZone);
  const originalAt = event.corrections[0]?.original_at ?? event.at;
  byId("correction-title").textContent = `${verb} “${words(event.name)}”`;
  byId("correction-original").textContent = `It was recorded at ${timeText(originalAt, timeZone)}. That stays in the record.`;
  byId("correction-time").firstChild.textContent = `When it happened (${zoneText(event.at, timeZone)})`;
  byId("correction-time").hidden = fields.time.disabled = withdraws;
  byId("correction-save").textContent = verb;
  byId("correction-refusal").textContent = fields.reason.value = "";
  fields.time.value = offered;
  form.onsubmit = async (submission) => {
    submission.preventDefault();
    byId("correction-save").disabled = true;
    try {
      await send(event, withdraws, offered);
      dialog.close();
      onchange();
    } catch ({ message }) {
      byId("correction-refusal").textContent = `Not saved: ${message}`;
    }
    byId("correction-save").disabled = false;
  };
  dialog.showModal();
}

byId("correction-cancel").onclick = () => dialog.close();
