// Making an event to send.

export const FILE_SOURCE = "evenhand-file";

export const newId = () =>
  Array.from(crypto.getRandomValues(new Uint32Array(4)), (part) => part.toString(16)).join("-");

export function pageSource() {
  if (document.body.matches(".desk")) return "evenhand-desk";
  return "evenhand-board";
}

/**
 * @template {Api.EventType} Type
 * @param {Type} type
 * @param {Api.EventData<Type>} data
 * @returns {Api.Event}
 */
export function event(type, ...[data]) {
  return enveloped({ type: `evenhand.${type}`, data: data ?? {} });
}

/** @param {{ type: string, data: object }} content @returns {Api.Event} */
export const enveloped = ({ type, data }) => ({ specversion: "1.0", id: newId(), source: pageSource(), type, data });
