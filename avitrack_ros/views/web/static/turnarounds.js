// The page of past turnarounds. Its address holds the filters and the chosen one, so it can be kept, sent and gone back to.
import { address, ask, byId, html, repeat, setText, showEach, steadyS } from "./dom.js";
import { askStands, isSilent } from "./known_stands.js";
import { presentOf } from "./times.js";
import { TurnaroundList } from "./turnaround_list.js";
import { showRecord } from "./turnaround_record.js";

const REFRESH_S = 5, TYPING_S = 0.3, FILTERS = ["stand", "flight", "from", "to"];
const fields = byId("filters").elements, list = new TurnaroundList((id) => go({ id }));
const wanted = () => Object.fromEntries(new URLSearchParams(location.search));
let stands = [], own = null, wallAheadS = Date.now() / 1000 - steadyS(), record = null, typing;

function go(changes, isStep = true) {
  history[isStep ? "pushState" : "replaceState"](null, "", address(location.pathname, { ...wanted(), ...changes }));
  return follow();
}

// The page's `to` is the last day that is shown, and the API's is the first instant that is not.
function query() {
  const { stand = own ?? "*", flight, from, to } = wanted(), dayAfter = new Date(Date.parse(to) + 86400_000);
  return { stand, flight: flight?.trim(), from, to: isNaN(dayAfter) ? to : dayAfter.toISOString().slice(0, 10) };
}

function showFilters() {
  const { stand } = query(), names = [...new Set(["*", ...stands.map(({ name }) => name), stand])];
  showEach(fields.stand, names, (name) => html("option", { value: name }, name === "*" ? "All stands" : name));
  for (const name of FILTERS) if (fields[name] !== document.activeElement) fields[name].value = name === "stand" ? stand : wanted()[name] ?? "";
}

// A turnaround that was under way when its stand fell silent is drawn only as far as it was watched.
function drawRecord() {
  const stand = stands.find(({ name }) => name === record?.stand), now = steadyS() + wallAheadS;
  showRecord(record, stand && !isSilent(stand, now) ? presentOf(stand, now) : stand?.watched_at ?? record?.ended_at, refresh);
}

// A correction can join a turnaround to its neighbour, and its id is then gone.
async function refreshRecord() {
  const { id } = wanted();
  document.body.classList.toggle("chosen", Boolean(id));
  if (record?.id !== id) {
    record = null;
    setText(byId("record-note"), id ? "Loading" : "Choose a turnaround.", "faint");
    drawRecord();
  }
  if (!id) return;
  const answer = await ask(`/api/v1/turnarounds/${encodeURIComponent(id)}`).catch((error) => error), failed = answer instanceof Error;
  if (id !== wanted().id) return;
  if (!failed || answer.status === 404) record = failed ? null : answer;
  setText(byId("record-note"), failed ? `This turnaround cannot be read: ${answer.message}` : "", "bad");
  drawRecord();
}

function follow() {
  showFilters();
  list.choose(wanted().id);
  return Promise.all([list.filter(query()), refreshRecord()]);
}

const refresh = () => Promise.all([list.refresh(), refreshRecord()]);

function applyFilters() {
  clearTimeout(typing);
  go(Object.fromEntries(FILTERS.map((name) => [name, fields[name].value])), false);
}

async function refreshStands() {
  const answer = await askStands();
  if (!answer) return;
  ({ stands, own } = answer);
  wallAheadS = answer.now - steadyS();
}

byId("filters").oninput = () => {
  clearTimeout(typing);
  typing = setTimeout(applyFilters, 1000 * TYPING_S);
};
byId("filters").onsubmit = (event) => event.preventDefault();
byId("back").onclick = () => go({ id: "" });
addEventListener("popstate", follow);
addEventListener("resize", drawRecord);
repeat(REFRESH_S, async () => {
  await refreshStands();
  showFilters();
  list.choose(wanted().id);
  await Promise.all([list.filter(query()) ?? list.refresh(), refreshRecord()]);
});
