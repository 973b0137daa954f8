// Narrowing a value that may be missing.

/** @param {unknown} value @returns {value is number} */
export const isNumber = (value) => Number.isFinite(value);

// A figure that is not known is not below anything.
/** @param {number | null | undefined} value @param {number} limit */
export const isBelow = (value, limit) => isNumber(value) && value < limit;

/**
 * For what cannot be missing, though its type allows that.
 * @template Value
 * @param {Value | null | undefined} value
 */
export function sure(value) {
  if (value === null || value === undefined) throw new Error("Something is missing from this page. Reload it.");
  return value;
}

/**
 * Object.keys, for an object that has only the keys of its type.
 * @template {object} Table
 * @param {Table} table
 */
export const keysOf = (table) => /** @type {(keyof Table & string)[]} */ (Object.keys(table));
