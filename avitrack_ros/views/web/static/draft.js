// The site as the page holds it, with its history and what is not saved yet.

const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);
const differing = (now, saved) => Object.fromEntries(Object.entries(now).filter(([key, value]) => !same(value, saved[key])));

export class Draft {
  constructor(site) {
    const polygons = Object.entries(site.cameras).map(([name, { ignore, privacy }]) => [name, { ignore, privacy }]);
    this.saved = { layout: site.layout, pictures: Object.fromEntries(polygons), points: {} };
    this.now = structuredClone(this.saved);
    this.version = site.version;
    this.history = [];
  }

  // A camera's saved points arrive with its picture.
  learn(name, points) {
    for (const state of [this.saved, this.now, ...this.history]) state.points[name] ??= structuredClone(points);
  }

  change(action) {
    this.history.push(structuredClone(this.now));
    action(this.now);
  }

  undo() {
    this.now = this.history.pop();
  }

  get changes() {
    const parts = Object.keys(this.now).map((part) => [part, differing(this.now[part], this.saved[part])]);
    return { version: this.version, ...Object.fromEntries(parts) };
  }

  get isSaved() {
    return same(this.now, this.saved);
  }
}
