// Figures, names and lists in plain words.

export const count = (n, one, many = `${one}s`) => `${n.toLocaleString()} ${n === 1 ? one : many}`;
export const percent = (p) => (p > 0 && p < 0.005 ? "<1%" : `${Math.round(100 * p)}%`);
export const nameOf = (analyst) => analyst.name ?? analyst.id;

export function signed(value, digits = 2, unit = "") {
  const size = Math.abs(value).toFixed(digits);
  return Number(size) ? `${value > 0 ? "+" : "−"}${size}${unit}` : "no change";
}

export const points = (change) => signed(100 * change, 0, " points").replace(/(?<=\D1 point)s/, "");

export const someOf = (names, most = 4) =>
  names.slice(0, most).join(", ") + (names.length > most ? ` and ${names.length - most} more` : "");
export const listIn = (text) =>
  text
    .split(/[,;]/)
    .map((item) => item.trim())
    .filter(Boolean);
