// Figures, names and lists in plain words.

/** @param {number} n @param {string} one */
export const count = (n, one, many = `${one}s`) => `${n.toLocaleString()} ${n === 1 ? one : many}`;

/** @param {number} p */
export const percent = (p) => (p > 0 && p < 0.005 ? "<1%" : `${Math.round(100 * p)}%`);

/** @param {{ id: string, name?: string | null }} analyst */
export const nameOf = (analyst) => analyst.name ?? analyst.id;

/** @param {number} value */
export function signed(value, digits = 2, unit = "") {
  const size = Math.abs(value).toFixed(digits);
  return Number(size) ? `${value > 0 ? "+" : "−"}${size}${unit}` : "no change";
}

/** @param {number} change */
export const points = (change) => signed(100 * change, 0, " points").replace(/(?<=\D1 point)s/, "");

/** @param {string[]} names */
export const someOf = (names, most = 4) =>
  names.slice(0, most).join(", ") + (names.length > most ? ` and ${names.length - most} more` : "");

/** @param {string} text */
export const listIn = (text) =>
  text
    .split(/[,;]/)
    .map((item) => item.trim())
    .filter(Boolean);
