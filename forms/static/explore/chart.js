// A small line chart in SVG.
import { rounded } from "./page.js";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [400, 230, 58, 14, 10, 38];

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

// Round ticks that cover the values, and each value's share of the way along them.
function axis(values, isLog) {
  const high = Math.max(...values);
  if (isLog) {
    const first = Math.floor(Math.log10(Math.min(...values)));
    const last = Math.max(first + 1, Math.ceil(Math.log10(high)));
    const ticks = Array.from({ length: last - first + 1 }, (_, k) => 10 ** (first + k));
    return { ticks, share: (value) => (Math.log10(value) - first) / (last - first) };
  }
  const decade = 10 ** Math.floor(Math.log10((high || 1) / 6));
  const step = decade * [1, 2, 5, 10].find((size) => 6 * size * decade >= high);
  const count = Math.max(1, Math.ceil(high / step - 1e-9));
  return { ticks: Array.from({ length: count + 1 }, (_, k) => k * step), share: (value) => value / (count * step) };
}

const label = (tick) => (tick && tick < 0.001 ? tick.toExponential(0) : rounded(tick));

// Each line has a colour and [x, y] points. A null breaks the line.
export function chart({ title, lines, xLabel, yLabel, isLog }) {
  const isDrawn = ([x, y]) => x !== null && y !== null && (!isLog || (x > 0 && y >= 1e-7));
  const points = lines.flatMap((line) => line.points.filter(isDrawn));
  if (!points.length) return "";
  const [across, up] = [0, 1].map((k) => axis(points.map((point) => point[k]), isLog));
  const x = (value) => LEFT + across.share(value) * (WIDTH - LEFT - RIGHT);
  const y = (value) => HEIGHT - BOTTOM - up.share(value) * (HEIGHT - TOP - BOTTOM);
  const svg = shape("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": title });
  for (const tick of across.ticks) {
    svg.append(shape("path", { d: `M${x(tick)} ${TOP}V${HEIGHT - BOTTOM}`, stroke: "#ddd" }));
    svg.append(shape("text", { x: x(tick), y: HEIGHT - BOTTOM + 15, "text-anchor": "middle" }, label(tick)));
  }
  for (const tick of up.ticks) {
    svg.append(shape("path", { d: `M${LEFT} ${y(tick)}H${WIDTH - RIGHT}`, stroke: "#ddd" }));
    svg.append(shape("text", { x: LEFT - 5, y: y(tick) + 4, "text-anchor": "end" }, label(tick)));
  }
  svg.append(shape("text", { x: (LEFT + WIDTH - RIGHT) / 2, y: HEIGHT - 5, "text-anchor": "middle" }, xLabel));
  svg.append(shape("text", { transform: `translate(12 ${(HEIGHT - BOTTOM + TOP) / 2}) rotate(-90)`, "text-anchor": "middle" }, yLabel));
  for (const { colour, points } of lines) {
    const steps = points.map((point, k) => (isDrawn(point) ? `${k && isDrawn(points[k - 1]) ? "L" : "M"}${x(point[0])} ${y(point[1])}` : ""));
    svg.append(shape("path", { d: steps.join(""), fill: "none", stroke: colour, "stroke-width": 1.8 }));
    for (const [a, b] of points.filter(isDrawn)) svg.append(shape("circle", { cx: x(a), cy: y(b), r: 2.2, fill: colour }));
  }
  return svg;
}
