// What can be drawn. `least` and `most` count clicks; `make` gives what goes into the site file.

const heading = ([[x, y], [toX, toY]]) => Math.round((Math.atan2(toY - y, toX - x) * 1800) / Math.PI) / 10;
const corners = "Click its corners in order, then Finish.";

export const TOOLS = {
  point: { title: "Point", hint: "Click a mark on the ground in the picture, then the same mark on the plan. Give a dozen, all over the picture." },
  painted: { title: "Painted line", hint: "Click two places along a straight line in the picture, then any two places along it on the plan." },
  area: { title: "Area", on: "plan", least: 3, hint: `Tracks are reported inside it. ${corners}` },
  zones: {
    title: "Zone", on: "plan", least: 3, hint: corners,
    choices: { armed: "Raises an alert" },
    make: (outline, { armed }) => ({ outline, ...(armed && { armed: "always" }) }),
  },
  lines: {
    title: "Counting line", on: "plan", least: 2, most: 2, open: true,
    hint: "Click its two ends. Forward is from left to right, seen from the first.",
    make: (points) => ({ points }),
  },
  lanes: {
    title: "Lane", on: "plan", least: 2, open: true, hint: "Click along it in the direction of travel, then Finish.",
    choices: { two_way: "Two-way" },
    make: (points, { two_way }) => ({ points, ...(two_way && { two_way }) }),
  },
  stop_marks: {
    title: "Stop mark", on: "plan", least: 2, most: 2, open: true,
    hint: "Click where the nose wheel stops, then a place straight ahead of the aircraft.",
    make: (points) => ({ position: points[0], heading_deg: heading(points) }),
  },
  ignore: { title: "Ignore", on: "picture", least: 3, hint: `Nothing is looked for in this part of the picture. ${corners}` },
  privacy: { title: "Privacy", on: "picture", least: 3, hint: `This part is blanked wherever the picture goes. ${corners}` },
};
