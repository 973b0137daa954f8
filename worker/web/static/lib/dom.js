// Building the page. Text only ever becomes text nodes, so nothing that a user wrote is read as markup.

export function h(tag, attributes = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = document.createElement(name);
  element.classList.add(...classes);
  for (const [key, value] of Object.entries(attributes)) {
    if (value === false || value === null || value === undefined) continue;
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (key === "style") for (const entry of Object.entries(value)) element.style.setProperty(...entry);
    else element.setAttribute(key, value === true ? "" : value);
  }
  element.append(...present(children));
  return element;
}

const present = (children) => children.flat(5).filter((child) => child || child === 0);
const shown = new WeakMap();

// Rebuilds only when `data` has changed, and keeps the keyboard's place.
export function update(element, data, build) {
  const signature = JSON.stringify(data);
  if (shown.get(element) === signature) return;
  shown.set(element, signature);
  const focused = element.contains(document.activeElement) && focusedKey();
  element.replaceChildren(...present([build()]));
  if (focused) queueMicrotask(() => focusOn(focused)); // it may turn up in a part that is redrawn next
}

const focusedKey = () => document.activeElement?.getAttribute("data-key");

function focusOn(key) {
  const element = document.querySelector(`[data-key="${CSS.escape(key)}"]`);
  if (element instanceof HTMLElement) element.focus({ preventScroll: true });
}

export const field = (label, control) => h("label", {}, h("span", {}, label), control);
export const input = (name, attributes = {}) => h("input", { name, ...attributes });
export const tick = (label, attributes) =>
  h("label.tick-box", {}, h("input", { type: "checkbox", ...attributes }), label);

// `options` are pairs of a value and its label.
export function select(name, options, chosen, attributes = {}) {
  return h(
    "select",
    { name, ...attributes },
    options.map(([value, label]) => h("option", { value, selected: value === chosen }, label)),
  );
}

// While its action runs a button cannot be pressed again, and a failure is shown where the person is looking.
export function button(label, action, attributes = {}) {
  // The second tap of two may land on whatever has taken the first one's place.
  const onclick = (event) => (event.detail < 2 || attributes["data-repeats"]) && guarded(event.currentTarget, action);
  return h("button", { type: "button", onclick, ...attributes }, label);
}

export function form(label, action, ...fields) {
  const submit = h("button.primary", {}, label);
  const onsubmit = (event) => {
    event.preventDefault();
    guarded(submit, () => action(Object.fromEntries(new FormData(event.target))));
  };
  return h("form", { onsubmit }, fields, submit);
}

export async function guarded(control, action) {
  if (control.ariaBusy === "true") return;
  control.ariaBusy = "true";
  try {
    await action();
  } catch (error) {
    notice(error.message, true);
  } finally {
    control.ariaBusy = null;
  }
}

export function notice(message, isError = false, action = null) {
  document.querySelector(".notice")?.remove();
  const element = h(isError ? "p.notice.error" : "p.notice", { role: isError ? "alert" : "status" }, message, action);
  (document.querySelector("dialog[open]") ?? document.body).append(element);
  setTimeout(() => element.remove(), isError || action ? 12000 : 4000);
}

let opener;

export function dialog(title, ...content) {
  if (!document.querySelector("dialog[open]")) opener = focusedKey();
  document.querySelector("dialog")?.remove();
  const heading = h("header", {}, h("h2", { id: "dialog-title" }, title), button("Close", closeDialog));
  const element = h("dialog", { "aria-labelledby": "dialog-title", onclose: closeDialog }, heading, content);
  document.body.append(element);
  element.showModal();
  element.querySelector("[autofocus]")?.focus();
  return element;
}

export function closeDialog() {
  document.querySelector("dialog")?.remove();
  if (opener) focusOn(opener);
}

// A place that fills when `promise` does.
export function awaiting(message, promise) {
  const element = h("div", { "aria-live": "polite" }, h("p.quiet", {}, message));
  promise.then(
    (content) => {
      element.replaceChildren(...present([content]));
      element.querySelector("[autofocus]")?.focus();
    },
    (error) => element.replaceChildren(h("p.error", { role: "alert" }, error.message)),
  );
  return element;
}

// On a narrow screen each row is shown as a card, unless the table is a grid that must keep its columns.
export function table(headings, rows, { isGrid = false } = {}) {
  const heading = (label) => (label ? h("th", { scope: "col" }, label) : h("td"));
  const cell = (content, place) => {
    const label = typeof headings[place] === "string" && headings[place];
    return content?.tagName === "TD" ? content : h("td", { "data-label": label || null }, content);
  };
  const head = h("thead", {}, h("tr", {}, headings.map(heading)));
  const lines = rows.map((row) => h("tr", {}, row.map(cell)));
  return h("div.scroll", { tabindex: 0 }, h(isGrid ? "table" : "table.cards", {}, head, h("tbody", {}, lines)));
}
