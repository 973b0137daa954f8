// Making an event to send.

/**
 * @template {Api.EventType} Type
 * @param {Type} type
 * @param {Api.EventData<Type>} data
 * @returns {Api.Event}
 */
export function event(type, ...[data]) {
  const id = Array.from(crypto.getRandomValues(new Uint32Array(4)), (part) => part.toString(16)).join("-");
  const source = document.body.matches(".desk") ? "evenhand-desk" : "evenhand-board";
  return { specversion: "1.0", id, source, type: `evenhand.${type}`, data: data ?? {} };
}
