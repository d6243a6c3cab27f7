// Places a drawing's labels so that none overlaps another: greedy point-feature labelling, the most important first.
// A label that finds no room is left out until the view is zoomed in.
import { svg } from "./dom.js";

// Lower is placed first.
export const RANK = { chosen: 0, point: 1, track: 2, zone: 3, camera: 4, metres: 5 };

// Which way a label lies from its place, in order of preference.
export const BESIDE = [[1, -1], [-1, -1], [1, 1], [-1, 1], [0, -1], [0, 1], [1, 0], [-1, 0]];
export const AROUND = [[0, -1], [0, 1], [1, 0], [-1, 0], [1, -1], [-1, -1], [1, 1], [-1, 1]];

// In screen pixels. The padding holds the halo that style.css draws around the letters.
// A label goes back to its first choice only with room to spare.
const GAP = 3, PADDING = 2, SPARE = 2;
const ruler = document.createElement("canvas").getContext("2d"), wishes = new WeakMap();

const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
const holds = (outer, box) => outer.left <= box.left && box.right <= outer.right && outer.top <= box.top && box.bottom <= outer.bottom;

// `place` is in the drawing's SVG coordinates. Labels with the same `key` keep their side from one drawing to the next.
export function label(place, text, { rank = RANK.zone, sides = BESIDE, gap = GAP, key = text } = {}) {
  const element = svg("text", { "text-anchor": "middle" }, text);
  wishes.set(element, { element, place, rank, sides, gap, key });
  return element;
}

function measured(element) {
  const { fontWeight, fontSize, fontFamily } = getComputedStyle(element);
  ruler.font = `${fontWeight} ${fontSize} ${fontFamily}`;
  const { width, fontBoundingBoxAscent: ascent, fontBoundingBoxDescent: descent } = ruler.measureText(element.textContent);
  return { halfWidth: width / 2 + PADDING, halfHeight: (ascent + descent) / 2 + PADDING, baseline: (ascent - descent) / 2 };
}

function boxAt({ x, y }, side, { gap, size: { halfWidth, halfHeight } }) {
  const [across, down] = [side[0] * (gap + halfWidth), side[1] * (gap + halfHeight)];
  const [left, top] = [x + across - halfWidth, y + down - halfHeight];
  return { across, down, left, top, right: left + 2 * halfWidth, bottom: top + 2 * halfHeight };
}

const grown = ({ left, top, right, bottom }, by) => ({ left: left - by, top: top - by, right: right + by, bottom: bottom + by });

// Keeps clear of the `covered` screen rectangles. Takes the sides that it returned last time, so that labels do not flicker.
// Within a rank, first choices are given out first: a label that has to move must not push its neighbours along.
export function placeLabels(drawing, covered, sidesBefore = new Map()) {
  const [frame, toScreen] = [drawing.getBoundingClientRect(), drawing.getScreenCTM()];
  const [taken, sidesNow] = [[...covered], new Map()];
  const labels = [...drawing.querySelectorAll("text")].map((element) => wishes.get(element)).sort((a, b) => a.rank - b.rank);
  for (const wish of labels) wish.size ??= measured(wish.element);

  function tryAt(wish, side, spare = 0) {
    const { element, place, key, size } = wish, box = boxAt(new DOMPoint(...place).matrixTransform(toScreen), side, wish), room = grown(box, spare);
    if (!holds(frame, box) || taken.some((other) => overlap(room, other))) return false;
    taken.push(box);
    sidesNow.set(key, side);
    element.style.display = "";
    element.style.transform = `translate(${place[0]}px, ${place[1]}px) scale(var(--px)) translate(${box.across}px, ${box.down + size.baseline}px)`;
    return true;
  }

  const before = ({ key, sides }) => (sides.includes(sidesBefore.get(key)) ? sidesBefore.get(key) : sides[0]);
  for (const rank of new Set(labels.map((wish) => wish.rank))) {
    const peers = labels.filter((wish) => wish.rank === rank);
    const displaced = peers.filter((wish) => !tryAt(wish, wish.sides[0], before(wish) === wish.sides[0] ? 0 : SPARE));
    for (const wish of displaced) if (![before(wish), ...wish.sides].some((side) => tryAt(wish, side))) wish.element.style.display = "none";
  }
  return sidesNow;
}
