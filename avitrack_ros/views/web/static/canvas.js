// A drawing that can be dragged and zoomed. Its own coordinates are a picture's pixels, or metres with y upwards.
import { html, svg } from "./dom.js";

const DRAG_PIXELS = 6;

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
      button("Fit", "Show everything", () => this.view(this.whole)),
    ];
    panel.prepend(this.element, html("div", { class: "zoom" }, buttons));
    this.listen();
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
  }

  zoom(factor, about) {
    const [left, top, width, height] = this.box;
    const [x, y] = about ? [about[0], this.flip * about[1]] : [left + width / 2, top + height / 2];
    this.view([x + (left - x) * factor, y + (top - y) * factor, width * factor, height * factor]);
  }

  placeOf({ clientX, clientY }) {
    const point = new DOMPoint(clientX, clientY).matrixTransform(this.element.getScreenCTM().inverse());
    return [point.x, this.flip * point.y];
  }

  listen() {
    let press = null;
    this.element.addEventListener("pointerdown", (event) => {
      if (!this.box || event.button) return;
      press = { x: event.clientX, y: event.clientY, box: this.box };
      this.element.setPointerCapture(event.pointerId);
    });
    this.element.addEventListener("pointermove", (event) => {
      if (!press) return;
      const [across, down] = [event.clientX - press.x, event.clientY - press.y];
      press.dragged ||= Math.hypot(across, down) > DRAG_PIXELS;
      const [left, top, ...size] = press.box;
      if (press.dragged) this.view([left - across * this.unit, top - down * this.unit, ...size]);
    });
    this.element.addEventListener("pointerup", (event) => {
      if (press && !press.dragged) this.onclick(this.placeOf(event));
      press = null;
    });
    this.element.addEventListener("wheel", (event) => {
      event.preventDefault();
      if (this.box) this.zoom(Math.exp(Math.sign(event.deltaY) / 6), this.placeOf(event));
    });
  }

  show(layer, ...elements) {
    this.layers[layer].replaceChildren(...elements.flat().filter((element) => element));
  }

  line(points, closed) {
    return svg(closed ? "polygon" : "polyline", { points: points.map(([x, y]) => `${x},${this.flip * y}`).join(" ") });
  }

  dot([x, y]) {
    return svg("circle", { cx: x, cy: this.flip * y, r: 4 * this.unit });
  }

  label([x, y], text, anchor = "start") {
    const element = svg("text", { x: anchor === "start" ? 7 : 0, y: -7, "text-anchor": anchor }, text);
    element.style.transform = `translate(${x}px, ${this.flip * y}px) scale(var(--px))`;
    return element;
  }
}
