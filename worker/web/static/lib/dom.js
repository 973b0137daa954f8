// Building the page. Text only ever becomes text nodes, so nothing that a user wrote is read as markup.

import { messageOf } from "./errors.js";

/**
 * @template {string} Tag
 * @param {Tag} tag
 * @param {Page.Attributes<Page.ElementOf<Tag>>} attributes
 * @param {Page.Child[]} children
 */
export function h(tag, attributes = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = document.createElement(name);
  element.classList.add(...classes);
  for (const [key, value] of Object.entries(attributes)) {
    if (value === false || value === null || value === undefined) continue;
    if (key.startsWith("on")) element.addEventListener(key.slice(2), /** @type {EventListener} */ (value));
    else if (key === "style") for (const entry of Object.entries(value)) element.style.setProperty(...entry);
    else element.setAttribute(key, value === true ? "" : String(value));
  }
  element.append(...present(children));
  return /** @type {Page.ElementOf<Tag>} */ (element);
}

/** @param {Page.Child} child @returns {(Node | string)[]} */
function present(child) {
  if (Array.isArray(child)) return child.flatMap(present);
  if (child instanceof Node) return [child];
  return child || child === 0 ? [String(child)] : [];
}

/** @type {WeakMap<Element, string>} */
const shown = new WeakMap();

// Rebuilds only when `data` has changed, and keeps the keyboard's place.
/** @param {Element} element @param {unknown} data @param {() => Page.Child} build */
export function update(element, data, build) {
  const signature = JSON.stringify(data);
  if (shown.get(element) === signature) return;
  shown.set(element, signature);
  const focused = element.contains(document.activeElement) && focusedKey();
  element.replaceChildren(...present(build()));
  if (focused) queueMicrotask(() => focusOn(focused)); // it may turn up in a part that is redrawn next
}

const focusedKey = () => document.activeElement?.getAttribute("data-key");

/** @param {string} key */
function focusOn(key) {
  focusIfThere(document.querySelector(`[data-key="${CSS.escape(key)}"]`), { preventScroll: true });
}

/** @param {Element | null} element @param {FocusOptions} [options] */
export function focusIfThere(element, options) {
  if (element instanceof HTMLElement) element.focus(options);
}

/** @param {string} label @param {HTMLElement} control */
export const field = (label, control) => h("label", {}, h("span", {}, label), control);

/** @param {string} name @param {Page.Attributes<HTMLInputElement>} attributes */
export const input = (name, attributes = {}) => h("input", { name, ...attributes });

/** @param {string} label @param {Page.Attributes<HTMLInputElement>} attributes */
export const tick = (label, attributes) =>
  h("label.tick-box", {}, h("input", { type: "checkbox", ...attributes }), label);

/**
 * @param {string} name
 * @param {Page.Option[]} options
 * @param {string | null} chosen
 * @param {Page.Attributes<HTMLSelectElement>} attributes
 */
export function select(name, options, chosen, attributes = {}) {
  return h(
    "select",
    { name, ...attributes },
    options.map(([value, label]) => h("option", { value, selected: value === chosen }, label)),
  );
}

// While its action runs a button cannot be pressed again, and a failure is shown where the person is looking.
/** @param {Page.Child} label @param {() => unknown} action @param {Page.Attributes<HTMLButtonElement>} attributes */
export function button(label, action, attributes = {}) {
  // The second tap of two may land on whatever has taken the first one's place.
  /** @param {MouseEvent & Page.From<HTMLElement>} event */
  const onclick = (event) => (event.detail < 2 || attributes["data-repeats"]) && guarded(event.currentTarget, action);
  return h("button", { type: "button", onclick, ...attributes }, label);
}

/** @param {string} label @param {(values: Page.Values) => unknown} action @param {Page.Child[]} fields */
export function form(label, action, ...fields) {
  const submit = h("button.primary", {}, label);
  /** @param {SubmitEvent & Page.From<HTMLFormElement>} event */
  const onsubmit = (event) => {
    event.preventDefault();
    const values = /** @type {Page.Values} */ (Object.fromEntries(new FormData(event.target)));
    guarded(submit, () => action(values));
  };
  return h("form", { onsubmit }, fields, submit);
}

/** @param {Element} control @param {() => unknown} action */
export async function guarded(control, action) {
  if (control.ariaBusy === "true") return;
  control.ariaBusy = "true";
  try {
    await action();
  } catch (error) {
    notice(messageOf(error), true);
  } finally {
    control.ariaBusy = null;
  }
}

// For a tick or a choice that saves itself. If that fails, it goes back to how it was drawn, which is what is so.
/** @param {HTMLInputElement} control @param {() => Promise<unknown>} save */
export function saveChoice(control, save) {
  return guarded(control, () =>
    save().catch((error) => {
      for (const each of control.closest("fieldset")?.querySelectorAll("input") ?? [control])
        each.checked = each.defaultChecked;
      throw error;
    }),
  );
}

/** @param {string} message @param {Page.Child} action */
export function notice(message, isError = false, action = null) {
  document.querySelector(".notice")?.remove();
  const element = h(isError ? "p.notice.error" : "p.notice", { role: isError ? "alert" : "status" }, message, action);
  (document.querySelector("dialog[open]") ?? document.body).append(element);
  setTimeout(() => element.remove(), isError || action ? 12000 : 4000);
}

/** @type {string | null | undefined} */
let opener;

/** @param {string} title @param {Page.Child[]} content */
export function dialog(title, ...content) {
  if (!document.querySelector("dialog[open]")) opener = focusedKey();
  document.querySelector("dialog")?.remove();
  const heading = h("header", {}, h("h2", { id: "dialog-title" }, title), button("Close", closeDialog));
  const element = h("dialog", { "aria-labelledby": "dialog-title", onclose: closeDialog }, heading, content);
  document.body.append(element);
  element.showModal();
  focusIfThere(element.querySelector("[autofocus]"));
  return element;
}

export function closeDialog() {
  document.querySelector("dialog")?.remove();
  if (opener) focusOn(opener);
}

// A place that fills when `promise` does.
/** @param {string} message @param {Promise<Page.Child>} promise */
export function awaiting(message, promise) {
  const element = h("div", { "aria-live": "polite" }, h("p.quiet", {}, message));
  promise.then(
    (content) => {
      element.replaceChildren(...present(content));
      focusIfThere(element.querySelector("[autofocus]"));
    },
    (error) => element.replaceChildren(h("p.error", { role: "alert" }, messageOf(error))),
  );
  return element;
}

// On a narrow screen each row is shown as a card, unless the table is a grid that must keep its columns.
/** @param {Page.Child[]} headings @param {Page.Child[][]} rows */
export function table(headings, rows, { isGrid = false } = {}) {
  /** @param {Page.Child} label */
  const heading = (label) => (label ? h("th", { scope: "col" }, label) : h("td"));
  /** @param {Page.Child} content @param {number} place */
  const cell = (content, place) => {
    const label = typeof headings[place] === "string" && headings[place];
    return content instanceof Element && content.tagName === "TD"
      ? content
      : h("td", { "data-label": label || null }, content);
  };
  const head = h("thead", {}, h("tr", {}, headings.map(heading)));
  const lines = rows.map((row) => h("tr", {}, row.map(cell)));
  return h("div.scroll", { tabindex: 0 }, h(isGrid ? "table" : "table.cards", {}, head, h("tbody", {}, lines)));
}
