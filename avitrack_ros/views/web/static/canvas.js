// A drawing that can be dragged and zoomed. Its own coordinates are a picture's pixels, or metres with y upwards.
import { html, svg } from "./dom.js";
import { listenForGestures } from "./gestures.js";
import { label, placeLabels } from "./labels.js";

// The view's width, as a share of the whole drawing's.
const NARROWEST = 1 / 100, WIDEST = 20;

export class Canvas {
  constructor(panel, layers, upwards) {
    this.flip = upwards ? -1 : 1;
    this.layers = Object.fromEntries(layers.map((name) => [name, svg("g", { "data-layer": name })]));
    this.element = svg("svg", {}, Object.values(this.layers));
    this.onclick = this.onview = () => {};
    const button = (text, title, action) => html("button", { title, "aria-label": title, onclick: action }, text);
    const buttons = [
      button("+", "Zoom in", () => this.zoom(0.6)),
      button("−", "Zoom out", () => this.zoom(1 / 0.6)),
      button("Fit", "Show everything", () => this.whole && this.view(this.whole)),
    ];
    this.buttons = html("div", { class: "zoom" }, buttons);
    panel.prepend(this.element, this.buttons);
    listenForGestures(this.element, {
      tap: (event) => this.box && this.onclick(this.placeOf(event)),
      move: (from, to, factor) => this.box && this.zoom(factor, this.placeOf(from), this.placeOf(to)),
    });
    new ResizeObserver(() => this.box && this.view(this.box)).observe(this.element);
  }

  fit(points, margin) {
    const [xs, ys] = [points.map(([x]) => x), points.map(([, y]) => this.flip * y)];
    const [left, top] = [Math.min(...xs), Math.min(...ys)];
    const [width, height] = [Math.max(...xs) - left, Math.max(...ys) - top];
    const pad = margin * Math.max(width, height, 10);
    this.view((this.whole = [left - pad, top - pad, width + 2 * pad, height + 2 * pad]));
  }

  view(box) {
    this.box = box;
    this.element.setAttribute("viewBox", box.join(" "));
    this.unit = 1 / (this.element.getScreenCTM()?.a || 1);
    this.element.style.setProperty("--px", this.unit);
    this.onview();
    this.arrangeLabels();
  }

  // Brings the place `about` to where the place `to` is now.
  zoom(factor, about, to = about) {
    if (!this.box) return;
    const [left, top, width, height] = this.box, share = width / this.whole[2];
    factor = Math.min(Math.max(factor, NARROWEST / share), WIDEST / share);
    const [[x, y], [toX, toY]] = [about, to].map((place) => (place ? [place[0], this.flip * place[1]] : [left + width / 2, top + height / 2]));
    this.view([x + (left - toX) * factor, y + (top - toY) * factor, width * factor, height * factor]);
  }

  // Moves the view to a place, unless that is in it already.
  reveal([x, y]) {
    if (!this.box) return;
    const [left, top, width, height] = this.box, offsets = [(x - left) / width, (this.flip * y - top) / height];
    if (offsets.some((share) => share < 0.05 || share > 0.95)) this.view([x - width / 2, this.flip * y - height / 2, width, height]);
  }

  placeOf({ clientX, clientY }) {
    const point = new DOMPoint(clientX, clientY).matrixTransform(this.element.getScreenCTM().inverse());
    return [point.x, this.flip * point.y];
  }

  show(layer, ...elements) {
    this.layers[layer].replaceChildren(...elements.flat().filter((element) => element));
    this.arrangeLabels();
  }

  // Once for all the layers that change together, and before the browser paints them.
  arrangeLabels() {
    this.arranging ??= Promise.resolve().then(() => {
      this.arranging = null;
      this.labelSides = placeLabels(this.element, [this.buttons.getBoundingClientRect()], this.labelSides);
    });
  }

  line(points, closed) {
    return svg(closed ? "polygon" : "polyline", { points: points.map(([x, y]) => `${x},${this.flip * y}`).join(" ") });
  }

  dot([x, y]) {
    return svg("circle", { cx: x, cy: this.flip * y, r: 4 * this.unit });
  }

  label([x, y], text, wishes) {
    return label([x, this.flip * y], text, wishes);
  }
}
