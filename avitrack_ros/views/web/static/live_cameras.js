// Each camera's picture, with the tracks drawn over it. A tap enlarges one to the whole page.
import { ask, byId, html, repeat, setText, svg, words } from "./dom.js";
import { live } from "./live_state.js";

const PICTURE_S = 0.7, LIMIT_S = 3;
let figures = new Map();

function blank(figure, trouble) {
  figure.querySelector("image").removeAttribute("href");
  figure.querySelector("g").replaceChildren();
  figure.dataset.trouble = trouble;
}

// A picture that the server refuses may be one that a new privacy polygon covers, so the last one goes too.
async function showPicture(name, figure) {
  try {
    const { url, size: [width, height], tracks } = await ask(`/api/live/${name}`, null, LIMIT_S);
    const [image, shapes] = figure.firstChild.children;
    figure.firstChild.setAttribute("viewBox", `0 0 ${width} ${height}`);
    figure.style.setProperty("--shape", Math.max(width / height, 1));
    for (const [key, value] of Object.entries({ href: url, width, height })) image.setAttribute(key, value);
    shapes.replaceChildren(...tracks.map(({ category, outlines }) =>
      svg("g", { class: category }, outlines.map((points) => svg("polygon", { points: points.join(" ") })))));
    figure.dataset.trouble = "";
  } catch ({ status, message }) {
    if (!status) figure.dataset.trouble = "no picture";
    else blank(figure, message.startsWith(`${name}: `) ? message.slice(name.length + 2).replace(/^(has|is) /, "") : "no picture");
  }
}

// Makes a figure fill the page at a tap, and go back at the next.
export function enlargeable(figure) {
  const toggle = () => figure.classList.toggle("large");
  figure.tabIndex = 0;
  figure.addEventListener("click", toggle);
  figure.addEventListener("keydown", ({ key }) => (key === "Enter" || (key === "Escape" && figure.matches(".large"))) && toggle());
  return figure;
}

export function startCameras(cameras) {
  const figure = (name) => enlargeable(html("figure", {}, svg("svg", {}, svg("image"), svg("g")), html("figcaption", {}, name)));
  const own = (figures = new Map(Object.keys(cameras).map((name) => [name, figure(name)])));
  byId("cameras").replaceChildren(...own.values());
  byId("cameras").style.setProperty("--columns", own.size <= 3 ? Math.max(own.size, 2) : Math.max(4, Math.min(Math.ceil(own.size / 2), 6)));
  for (const [name, one] of own) if (cameras[name].pictures) repeat(PICTURE_S, () => showPicture(name, one), () => figures === own);
}

export function showCameras() {
  const { cameras = {}, blind = {} } = live.isConnected ? live.state : {};
  for (const [name, figure] of figures) {
    if (live.state.site_error) blank(figure, "no picture");
    const state = cameras[name] ?? "unknown", trouble = state !== "ok" ? words(state) : figure.dataset.trouble;
    figure.classList.toggle("ill", Boolean(trouble));
    const said = [trouble, blind[name]].filter(Boolean).join(", ");
    setText(figure.lastChild, said ? `${name}: ${said}` : name, said ? "warn" : "");
  }
}
