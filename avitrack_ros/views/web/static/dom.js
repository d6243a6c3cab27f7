// Elements and requests. Text is only ever set as text.

export const byId = (id) => document.getElementById(id);
export const words = (name) => name.replaceAll("_", " ");
export const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "style") for (const [key, one] of Object.entries(value)) element.style.setProperty(key, one);
    else element.setAttribute(name, value);
  }
  element.append(...children.flat(Infinity).filter((child) => child));
  return element;
}

export const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

// Changing a text that is the same would have a screen reader say it again, and would end a selection.
export function setText(element, text, className = element.className) {
  if (element.textContent !== text) element.textContent = text;
  element.className = className;
}

const drawnFrom = new WeakMap();

// Shows an element for each item. One whose item has not changed stays, so that a tap or the focus on it is not lost.
export function showEach(parent, items, draw) {
  const before = new Map([...parent.children].map((child) => [drawnFrom.get(child), child]));
  const wanted = items.map((item) => {
    const json = JSON.stringify(item), element = before.get(json) ?? draw(item);
    before.delete(json);
    drawnFrom.set(element, json);
    return element;
  });
  const kept = new Set(wanted);
  for (const child of [...parent.children]) if (!kept.has(child)) child.remove();
  wanted.forEach((element, index) => parent.children[index] === element || parent.insertBefore(element, parent.children[index] ?? null));
}

// An error has the server's words. It has a `status` if the server answered, and an `answer` if that was JSON.
export async function ask(path, body, limitSeconds = 30) {
  const sent = body && { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(path, { ...sent, signal: AbortSignal.timeout(1000 * limitSeconds) }).catch((cause) => {
    throw new Error("the server does not answer", { cause });
  });
  if (response.ok) return response.json();
  const answer = response.headers.get("Content-Type")?.includes("json") ? await response.json() : null;
  throw Object.assign(new Error(answer ? answer.error : await response.text()), { status: response.status, answer });
}

// A path with those parameters that have a value.
export function address(path, parameters) {
  const query = new URLSearchParams(Object.entries(parameters).filter(([, value]) => value)).toString();
  return query ? `${path}?${query}` : path;
}

export const steadyS = () => performance.now() / 1000;

// Runs an action again and again while the tab is shown, never twice at once. One failure does not end that.
export async function repeat(seconds, action, goesOn = () => true) {
  while (goesOn()) await Promise.all([document.hidden || (async () => action())().catch(reportError), pause(seconds)]);
}
