// Elements and requests. Text is only ever set as text.

export const byId = (id) => document.getElementById(id);
export const words = (name) => name.replaceAll("_", " ");
export const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else element.setAttribute(name, value);
  }
  element.append(...children.flat().filter((child) => child));
  return element;
}

export const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export async function ask(path, body, limitSeconds = 30) {
  const sent = body && { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(path, { ...sent, signal: AbortSignal.timeout(1000 * limitSeconds) });
  const json = response.headers.get("Content-Type")?.includes("json");
  if (!response.ok) throw new Error(json ? (await response.json()).error : await response.text());
  return response.json();
}
