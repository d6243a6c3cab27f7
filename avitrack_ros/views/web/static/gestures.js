// Turns pointers and the wheel into taps, drags and pinches.

const DRAG_PIXELS = 6;

function grip(pointers) {
  const all = [...pointers.values()], mean = (measure) => all.reduce((sum, one) => sum + measure(one), 0) / all.length;
  const [clientX, clientY] = [mean((one) => one.clientX), mean((one) => one.clientY)];
  return { clientX, clientY, spread: mean((one) => Math.hypot(one.clientX - clientX, one.clientY - clientY)) };
}

// `move(from, to, factor)`: what was under `from` belongs under `to`, and the view spans `factor` times as much.
export function listenForGestures(element, { tap, move }) {
  const pointers = new Map();
  let mayBeTap = false;
  element.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    pointers.set(event.pointerId, event);
    mayBeTap = pointers.size === 1;
    element.setPointerCapture(event.pointerId);
  });
  element.addEventListener("pointermove", (event) => {
    const last = pointers.get(event.pointerId);
    if (!last || (mayBeTap && Math.hypot(event.clientX - last.clientX, event.clientY - last.clientY) <= DRAG_PIXELS)) return;
    mayBeTap = false;
    const from = grip(pointers), to = grip(pointers.set(event.pointerId, event));
    move(from, to, from.spread && to.spread ? from.spread / to.spread : 1);
  });
  element.addEventListener("pointerup", (event) => pointers.delete(event.pointerId) && mayBeTap && tap(event));
  element.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  element.addEventListener("wheel", (event) => {
    event.preventDefault();
    move(event, event, Math.exp(Math.sign(event.deltaY) / 6));
  });
}
