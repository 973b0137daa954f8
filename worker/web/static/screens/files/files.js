// Dropping in exports and rotas: how each column was read, what would change, and then doing it.

import { hadNoEffect, wasTurnedAway } from "../../lib/actions.js";
import { post } from "../../lib/api.js";
import { keysOf, sure } from "../../lib/checks.js";
import { button, field, focusIfThere, guarded, h, input, notice, tick } from "../../lib/dom.js";
import { FILE_SOURCE, newId } from "../../lib/events.js";
import { refreshSoon } from "../../lib/live.js";
import { forget, isRemembered, remember } from "../../lib/remembered-actions.js";
import { inLocalTime, zone } from "../../lib/times.js";
import { undoButton } from "../../lib/undo.js";
import { name } from "../../lib/view.js";
import { someOf } from "../../lib/words.js";
import { KINDS, drawColumns } from "./columns.js";
import { drawOptions } from "./reading-options.js";

const COUNTS = {
  new: "new",
  changed: "changed",
  reopened: "opened again",
  closed: "closed",
  refused: "refused",
  finished_here: "finished here already",
  missing: "no longer in the file",
};
const result = h("div.stack", { "aria-live": "polite" });

/** @type {HTMLInputElement} */
const picker = input("files", {
  type: "file",
  multiple: true,
  onchange: () => guarded(picker, () => take(sure(picker.files))),
});
const dropZone = h(
  "div.drop",
  {
    ondragover: (event) => event.preventDefault(),
    ondrop: (event) => {
      event.preventDefault();
      guarded(picker, () => take(sure(event.dataTransfer).files));
    },
  },
  field("Drop files here, or choose them", picker),
);
const upload = uploadOf([]);
let asked = 0;

/** @type {Page.Undoable | null} */
let unanswered = null; // a Confirm of these files that may have gone through

/** @type {Page.Screen} */
export const files = {
  label: "Files",
  element: h(
    "section.sheet.stack",
    {},
    h("h2", {}, "Files"),
    h(
      "p",
      {},
      "A rota, a leave list or a calendar; an export from Jira, ServiceNow, Freshdesk, Zendesk, Asana or Planner; or your own lists of tasks, people, types and funds. Nothing changes until you confirm, and next time only what differs is taken.",
    ),
    dropZone,
    result,
  ),
  draw: () => {},
};

/** @param {File} file @returns {Promise<string>} */
const base64Of = (file) =>
  new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).replace(/^data:.*?(,|$)/, ""));
    reader.onerror = () => reject(new Error(`${file.name} cannot be read. Choose it again.`));
    reader.readAsDataURL(file);
  });

/** @param {Page.Upload["files"]} files @returns {Page.Upload} */
function uploadOf(files) {
  return { files, timezone: zone, day_first: null, decimal: null, meanings: {}, close_missing: false, source: "" };
}

/** @param {FileList} chosen */
async function take(chosen) {
  const dropped = await Promise.all(
    [...chosen].map(async (file) => ({ name: file.name, content: await base64Of(file), columns: {}, ignored: [] })),
  );
  picker.value = "";
  Object.assign(upload, uploadOf(dropped));
  unanswered = null;
  await preview();
}

async function preview() {
  const mine = ++asked;
  const focused = document.activeElement?.getAttribute("data-key");
  result.ariaBusy = "true";
  try {
    const reading = await post("sheets/upload", upload, 300);
    if (mine !== asked) return;
    result.replaceChildren(
      h(
        "div.stack",
        {},
        drawErrors(reading.errors),
        drawChanges(reading),
        reading.tables.map((read) => drawColumns(read, upload, preview)),
        drawOptions(reading, upload, preview),
      ),
    );
    if (focused) focusIfThere(result.querySelector(`[data-key="${CSS.escape(focused)}"]`));
  } finally {
    result.ariaBusy = null;
  }
}

// The reader words its remedies for a terminal. Here they are the controls below.
/** @param {string} message */
function forThisPage(message) {
  const plain = message.replace(/(?:[;,.]|, or) [^;.]*?--[a-z].*$/s, "");
  return inLocalTime(plain);
}

/** @param {string[]} errors */
function drawErrors(errors) {
  return (
    errors.length > 0 &&
    h(
      "div.warning",
      { role: "alert" },
      h("b", {}, "This cannot be read yet. Say below what a column or a word means, or correct the file."),
      h(
        "ul",
        {},
        errors.map((error) => h("li", {}, forThisPage(error))),
      ),
    )
  );
}

/** @param {Sent.SheetResult} sheet */
function drawCounts(sheet) {
  /** @param {keyof typeof COUNTS} key */
  const line = (key) =>
    sheet[key].length > 0 &&
    h(
      "li",
      {},
      h("b", {}, `${sheet[key].length.toLocaleString()} ${COUNTS[key]}`),
      `: ${someOf(sheet[key].map(name), 6)}`,
    );
  return h(
    "div",
    {},
    h("h3", {}, KINDS[sheet.kind]),
    h("ul", {}, keysOf(COUNTS).map(line), h("li", {}, `${sheet.unchanged.toLocaleString()} unchanged`)),
  );
}

/** @param {Sent.Reading} reading */
function drawChanges({ delivered, notices }) {
  if (!delivered) return null;
  const hasMissing = upload.close_missing || delivered.sheets.some((sheet) => sheet.missing.length);
  /** @param {Page.From} event */
  const onchange = ({ target }) =>
    guarded(target, () => {
      upload.close_missing = target.checked;
      return preview();
    });
  return h(
    "div.proposal.stack",
    {},
    h("h2", {}, delivered.events ? "What would change" : "Nothing would change"),
    delivered.sheets.map(drawCounts),
    notices.length > 0 &&
      h(
        "ul.quiet",
        {},
        notices.map((text) => h("li", {}, forThisPage(text))),
      ),
    hasMissing &&
      tick("Close what is no longer in the file", {
        checked: upload.close_missing,
        onchange,
        "data-key": "close-missing",
      }),
    h(
      "p.actions",
      {},
      delivered.events > 0 && button("Confirm", confirm, { class: "primary" }),
      button("Discard", () => result.replaceChildren()),
    ),
  );
}

// A second try keeps the first one's undo id, since that may have taken in some or all of the rows.
async function send() {
  let action = { said: `${someOf(upload.files.map((file) => file.name))} taken in`, source: FILE_SOURCE, id: newId() };
  if (unanswered && isRemembered(unanswered)) action = unanswered;
  const isFirstTry = action !== unanswered;
  unanswered = action;
  remember(action);
  let reading;
  try {
    reading = await post("sheets/upload", { ...upload, dry_run: false, undo_id: action.id }, 600);
  } catch (error) {
    if (!wasTurnedAway(error)) throw new Error("No answer came. Confirm again: no row is taken in twice.");
    if (isFirstTry) forget(action);
    throw error;
  } finally {
    refreshSoon();
  }
  const { delivered, errors } = reading;
  if (!delivered) throw new Error(forThisPage(errors[0]));
  if (isFirstTry && delivered.outcomes.filter(hadNoEffect).length === delivered.events) forget(action);
  return { action, delivered };
}

async function confirm() {
  const { action, delivered } = await send();
  const reasons = [...new Set(delivered.outcomes.flatMap(({ reason }) => reason || []))];
  const lacksTypes = reasons.some((reason) => reason.includes("has no type"));
  result.replaceChildren(
    h(
      "div.card.stack",
      {},
      h("h2", {}, "Done"),
      delivered.sheets.map(drawCounts),
      h(
        "ul.quiet",
        {},
        reasons.slice(0, 10).map((reason) => h("li", {}, inLocalTime(reason))),
      ),
      h(
        "p",
        {},
        lacksTypes
          ? h("a", { href: "#types" }, "Next, say how long each type of work takes")
          : h("a", { href: "#today" }, "See the plan"),
      ),
    ),
  );
  if (isRemembered(action)) notice(action.said, false, undoButton(action));
  else notice("Nothing changed.", true);
}
