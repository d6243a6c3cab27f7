// The set-up page: clicks become points and shapes, and the server says what they come to.
import { Canvas } from "./canvas.js";
import { ask, byId, html, pause, svg } from "./dom.js";
import { Draft } from "./draft.js";
import { RANK } from "./labels.js";
import { begin, fixtures, metres, raster } from "./plan.js";
import { TOOLS } from "./tools.js";

const picture = new Canvas(byId("picture-panel"), ["image", "grid", "marks"], false);
const plan = new Canvas(byId("plan-panel"), ["drawing", "coverage", "metres", "fixtures", "marks"], true);
const LEGENDS = { cameras: "Red: blind. Amber: one camera. Yellow: two. Green: more.", error: "Green: under 0.1 m. Yellow: 0.2 m. Amber: 0.5 m. Red: worse, or blind." };
let site = await readableSite(), draft = new Draft(site);
let tool = "point", clicks = { picture: [], plan: [] }, views = {}, fits = {}, asked = 0;

const camera = () => byId("camera").value;
const rows = () => draft.now.points[camera()]?.rows ?? [];
const rounded = (values, digits) => values.map((value) => Number(value.toFixed(digits)));
const isLine = (row) => row[2] !== row[5] || row[3] !== row[6];
const say = (text, kind = "") => Object.assign(byId("said"), { textContent: text, className: kind });
const remover = (name, action) => html("button", { "aria-label": `Remove ${name}`, onclick: () => change(action) }, "×");

// Shows what is wrong with the site file until that is mended.
async function readableSite() {
  for (;; await pause(1)) {
    const found = await ask("/api/site").catch(({ message }) => void Object.assign(byId("said"), { textContent: message, className: "bad" }));
    if (found) return found;
  }
}

function change(action) {
  draft.change(action);
  clicks = { picture: [], plan: [] };
  refresh();
}

function click(where, place) {
  const { on, most } = TOOLS[tool], needed = tool === "painted" ? 2 : 1;
  if ((on && on !== where) || (on !== "plan" && !views[camera()])) return;
  if (where === "picture") place = place.map((value, axis) => Math.min(Math.max(value, -0.5), views[camera()].size[axis] - 0.5));
  clicks[where] = [...clicks[where], rounded(place, 2)].slice(on ? 0 : -needed);
  if (on) return clicks[where].length === most ? finish() : draw();
  if (clicks.picture.length < needed || clicks.plan.length < needed) return draw();
  const added = clicks.picture.map((pixel) => [...pixel, ...clicks.plan[0], 0, ...clicks.plan.at(-1)]);
  change((now) => now.points[camera()].rows.push(...added));
}

function finish() {
  const { on, least, make, title } = TOOLS[tool], points = clicks[on];
  if (points.length < least) return say(`${title} needs ${least} clicks at least`, "warn");
  if (on === "picture") {
    const shares = points.map((pixel) => rounded(pixel.map((value, axis) => (value + 0.5) / views[camera()].size[axis]), 4));
    return change((now) => now.pictures[camera()][tool].push(shares));
  }
  if (!make) return change((now) => (now.layout.area = points));
  const taken = draft.now.layout[tool] ?? {};
  let name = byId("shape-name").value.trim();
  if (Object.hasOwn(taken, name)) return say(`There is already a '${name}'; choose another name, then Finish`, "warn");
  for (let number = 1; !name || Object.hasOwn(taken, name); number++) name = `${tool.slice(0, -1)}_${number}`;
  const chosen = Object.fromEntries([...byId("choices").querySelectorAll("input")].map((box) => [box.name, box.checked]));
  byId("shape-name").value = "";
  change((now) => (now.layout[tool] = { ...taken, [name]: make(points.slice(-(TOOLS[tool].most ?? points.length)), chosen) }));
}

function choose(name) {
  const { on, make, hint, choices = {} } = TOOLS[(tool = name)];
  clicks = { picture: [], plan: [] };
  for (const button of byId("tools").children) button.setAttribute("aria-pressed", button.name === name);
  [byId("drawing").hidden, byId("shape-name").hidden, byId("hint").textContent] = [!on, !make, hint];
  const boxes = Object.entries(choices).map(([key, text]) => html("label", {}, html("input", { type: "checkbox", name: key }), text));
  byId("choices").replaceChildren(...boxes);
  draw();
}

function draw() {
  const name = camera(), { layout, pictures } = draft.now, fit = fits[name], size = views[name]?.size ?? [1, 1];
  const pending = (canvas, points) => svg("g", { class: "pending" }, canvas.line(points, !TOOLS[tool].open), points.map((point) => canvas.dot(point)));
  const numbered = (canvas, column) => rows().map((row, index) => {
    const place = row.slice(column), mark = column && isLine(row) ? plan.line([place, row.slice(5)]) : canvas.dot(place);
    return svg("g", { class: fit?.used?.[index] === false ? "point wrong" : "point" }, mark, canvas.label(place, `${index + 1}`, { rank: RANK.point }));
  });
  const polygons = ["ignore", "privacy"].map((key) => svg("g", { class: key }, pictures[name][key].map((shares) =>
    picture.line(shares.map(([u, v]) => [u * size[0] - 0.5, v * size[1] - 0.5]), true))));
  const grid = fit ? fit.grid : views[name]?.grid;
  picture.show("grid", svg("g", { class: "grid" }, (grid?.lines ?? []).map((points) => picture.line(points))));
  picture.show("marks", polygons, numbered(picture, 0), pending(picture, clicks.picture));
  if (views[name]) byId("picture-legend").textContent = grid ? `The grid is ${grid.step} m, on the ground` : "Not calibrated yet";

  const mounts = Object.fromEntries(Object.entries(site.cameras).map(([key, one]) => [key, fits[key]?.mount ? fits[key] : one]));
  const named = (key, shape) => svg("g", { class: key }, Object.entries(layout[key] ?? {}).flatMap(([title, one]) => {
    const points = one?.attached_to !== "aircraft" && one?.[shape];
    return points ? [plan.line(points, shape === "outline"), plan.label(points[0], title)] : [];
  }));
  plan.show("fixtures", fixtures(plan, layout, mounts), named("zones", "outline"), named("lines", "points"));
  plan.show("marks", numbered(plan, 2), pending(plan, clicks.plan));
}

function list() {
  const name = camera(), { layout, pictures } = draft.now, fit = fits[name];
  const field = (index, column) => html("input", {
    type: "number", step: "any", value: rows()[index][column], "aria-label": `${"xyz"[column - 2]} of point ${index + 1}`,
    onchange: ({ target }) => change((now) => {
      const row = now.points[name].rows[index];
      row[column] = Number(target.value);
      row.splice(5, 2, ...row.slice(2, 4));
    }),
  });
  const points = rows().map((row, index) => {
    const error = fit?.left_out_m?.[index], wrong = fit?.used?.[index] === false;
    const cells = isLine(row) ? html("span", {}, "on a painted line") : [2, 3, 4].map((column) => field(index, column));
    const note = `${error == null ? "" : `${error.toFixed(2)} m`}${wrong ? ", does not fit" : ""}`;
    return html("li", { class: wrong ? "bad" : "" }, remover(`point ${index + 1}`, (now) => now.points[name].rows.splice(index, 1)), html("b", {}, `${index + 1}`), cells, note);
  });
  const polygons = ["ignore", "privacy"].flatMap((key) => pictures[name][key].map((_, index) =>
    html("li", {}, remover(`${key} ${index + 1}`, (now) => now.pictures[name][key].splice(index, 1)), `${TOOLS[key].title} polygon`)));
  const things = ["zones", "lines", "lanes", "stop_marks"].flatMap((key) => Object.keys(layout[key] ?? {}).map((title) =>
    html("li", {}, remover(title, (now) => delete now.layout[key][title]), html("span", { class: "faint" }, TOOLS[key].title), title)));
  const focused = document.activeElement?.getAttribute("aria-label");
  byId("points").replaceChildren(...points, ...polygons);
  [...byId("points").querySelectorAll("input")].find((input) => input.getAttribute("aria-label") === focused)?.focus();
  byId("things").replaceChildren(...things);
  const said = [...(fit?.doubts ?? []).map((text) => html("p", { class: "warn" }, text)), ...(fit?.findings ?? []).map((text) => html("p", {}, text))];
  byId("verdict").replaceChildren(...said);
  [byId("starts-empty").checked, byId("undo").disabled, byId("save").disabled] = [Boolean(layout.starts_empty), !draft.history.length, draft.isSaved];
}

// Only the answers to the latest change are shown.
async function refresh() {
  const [turn, name, kind] = [++asked, camera(), byId("map").value];
  say(draft.isSaved ? "" : "Not saved", "faint");
  draw();
  list();
  const fit = rows().length ? await ask(`/api/setup/${name}`, draft.now.points[name]).catch(({ message }) => ({ doubts: [message] })) : null;
  if (turn !== asked) return;
  fits[name] = fit;
  draw();
  list();
  const map = kind && (await ask("/api/coverage", draft.changes).catch(({ message }) => void say(message, "bad")));
  if (turn !== asked) return;
  plan.show("coverage", map && raster(map[kind]));
  const summary = map && `${LEGENDS[kind]} ${(100 * map.shares[0]).toFixed(1)} % is blind; the usual error is ${map.median_error_m ?? "–"} m`;
  byId("plan-legend").textContent = summary || "Metres. Drag to move, and scroll to zoom";
}

async function showCamera() {
  const name = camera();
  picture.show("image");
  byId("picture-legend").textContent = "Waiting for a picture";
  try {
    const { url, size, rows: saved } = (views[name] ??= await ask(`/api/setup/${name}`));
    draft.learn(name, { size, rows: saved });
    if (name !== camera()) return;
    picture.show("image", svg("image", { href: url, x: -0.5, y: -0.5, width: size[0], height: size[1] }));
    picture.fit([[0, 0], size], 0);
  } catch ({ message }) {
    byId("picture-legend").textContent = message;
  }
  clicks = { picture: [], plan: [] };
  await refresh();
}

async function save() {
  const { changes } = draft, rulesAlone = ![changes.pictures, changes.points].some((part) => Object.keys(part).length);
  const atOnce = rulesAlone && Object.keys(changes.layout).every((key) => ["zones", "lines"].includes(key));
  try {
    const saved = await ask("/api/site", changes);
    [site, draft, views] = [saved.site, new Draft(saved.site), {}];
    await showCamera();
    const restart = site.live && !atOnce ? " Restart tracking to use it." : "";
    say(`Saved.${restart}${saved.previous ? ` The previous version is ${saved.previous}` : ""}`, "good");
  } catch ({ message }) {
    say(`Not saved: ${message}`, "bad");
  }
}

document.title = `${(byId("name").textContent = site.name)}: set-up`;
byId("to-live").hidden = !site.live;
byId("camera").append(...Object.keys(site.cameras).map((name) => html("option", {}, name)));
byId("tools").append(...Object.entries(TOOLS).map(([name, { title }]) => html("button", { name, onclick: () => choose(name) }, title)));
Object.assign(picture, { onclick: (place) => click("picture", place) });
Object.assign(plan, { onclick: (place) => click("plan", place), onview: () => (metres(plan), draw()) });
[byId("camera").onchange, byId("map").onchange, byId("finish").onclick, byId("save").onclick] = [showCamera, refresh, finish, save];
byId("cancel").onclick = () => choose(tool);
byId("undo").onclick = () => (draft.undo(), refresh());
byId("starts-empty").onchange = ({ target }) => change((now) => (now.layout.starts_empty = target.checked));
addEventListener("beforeunload", (event) => draft.isSaved || event.preventDefault());
await begin(plan, site);
choose(tool);
await showCamera();
