// A small line chart. The same figures are in a table beside it, for those who cannot see it.

import { isNumber } from "./checks.js";
import { h } from "./dom.js";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, FOOT] = [360, 170, 56, 28, 10, 24];
const MOST_DOTS = 30;

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(string | Element | Element[] | Element[][])[]} children
 */
function drawn(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children.flat(2));
  return element;
}

/** @param {number} value */
function roundedUp(value) {
  const unit = 10 ** Math.floor(Math.log10(value || 1));
  return ([1, 2, 4, 6, 8].find((step) => step * unit >= value) ?? 10) * unit;
}

// `lines` has a list of values, with null for a gap, under each label.
/**
 * @param {string} title
 * @param {string[]} labels
 * @param {Record<string, (number | null)[]>} lines
 * @param {(value: number) => string} format
 */
export function plot(title, labels, lines, format) {
  const known = Object.values(lines).flat().filter(isNumber);
  if (!known.length) return h("figure", {}, h("figcaption", {}, title), h("p.quiet", {}, "Nothing to show yet."));
  const most = roundedUp(Math.max(...known));
  /** @param {number} place */
  const x = (place) => LEFT + (WIDTH - LEFT - RIGHT) * (labels.length > 1 ? place / (labels.length - 1) : 0.5);
  /** @param {number} value */
  const y = (value) => HEIGHT - FOOT - ((HEIGHT - FOOT - TOP) * value) / most;
  /** @param {number} value */
  const rule = (value) => [
    drawn("path", { d: `M${LEFT},${y(value)}H${WIDTH - RIGHT}`, class: "rule" }),
    drawn("text", { x: LEFT - 6, y: y(value) + 4, "text-anchor": "end" }, format(value)),
  ];
  /** @param {number} place */
  const label = (place) => drawn("text", { x: x(place), y: HEIGHT - 4, "text-anchor": "middle" }, labels[place]);
  /** @param {(number | null)[]} values @param {number} number */
  const line = (values, number) => {
    const points = values.flatMap((value, place) => (value === null ? [] : [[place, value]]));
    /** @param {number[]} point */
    const step = ([place, value]) => `${Number.isFinite(values[place - 1]) ? "L" : "M"}${x(place)},${y(value)}h0`;
    /** @param {number[]} point */
    const dot = ([place, value]) => drawn("circle", { cx: x(place), cy: y(value), r: 3 });
    const dots = labels.length <= MOST_DOTS ? points.map(dot) : [];
    return drawn("g", { class: `series-${number}` }, drawn("path", { d: points.map(step).join("") }), dots);
  };
  const shown = new Set([0, Math.floor((labels.length - 1) / 2), labels.length - 1]);
  const chart = drawn(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": title },
    [0, most / 2, most].map(rule),
    [...shown].map(label),
    Object.values(lines).map(line),
  );
  const key = Object.keys(lines).map((text, number) => h(`span.series-${number}`, {}, text));
  return h("figure", {}, h("figcaption", {}, title), chart, key.length > 1 && h("p.plot-key", {}, key));
}
