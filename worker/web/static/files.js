// Dropping in exports and rotas: how each column was read, what would change, and then doing it.

import { post } from "./api.js";
import { button, field, form, guarded, h, input, notice, select, table, tick } from "./dom.js";
import { refreshSoon, remember } from "./live.js";
import { name } from "./view.js";
import { count, inLocalTime, someOf, zone } from "./words.js";

const KINDS = {
  tasks: "Tasks",
  types: "Types of work",
  analysts: "People and hours",
  groups: "Funds",
  unknown: "Not recognised",
};
const COUNTS = {
  new: "new",
  changed: "changed",
  reopened: "opened again",
  closed: "closed",
  refused: "refused",
  finished_here: "finished here already",
  missing: "no longer in the file",
};
const ROLES = {
  tasks: {
    id: "Id",
    type: "Type",
    title: "Title",
    status: "Status",
    priority: "Priority",
    due: "Due date",
    due_time: "Due time",
    closed: "Closed on",
    group: "Fund",
    pinned_to: "Keep with this person",
    url: "Link",
    labels: "Labels",
    after: "After",
    checks: "Checks",
    not_by: "Not by",
    requires: "Requires",
    complexity: "Size",
    progress: "Progress",
  },
  analysts: {
    id: "Id",
    name: "Name",
    date: "Date",
    start: "Start",
    end: "End",
    end_date: "Last day",
    shift: "Hours",
    breaks: "Breaks",
    leave: "Kind of leave",
    available_seconds: "Time left",
    skills: "Skills",
    qualified: "Qualifications",
  },
  types: { type: "Type", mean_seconds: "Usual time", sd_seconds: "Give or take", precision: "Share of real errors" },
  groups: { id: "Fund", name: "Name", owners: "Owners", due: "Cut-off", requires: "Requires" },
};
const ANY_ROLE = { ...ROLES.groups, ...ROLES.types, ...ROLES.analysts, ...ROLES.tasks };
const OTHER_ROLES = { assigned_to: "Assignee (not followed)", created: "A date (not needed)" };
const ROWS_AT_ONCE = 100;
const result = h("div.stack", { "aria-live": "polite" });
const picker = input("files", {
  type: "file",
  multiple: true,
  onchange: () => guarded(picker, () => take(picker.files)),
});
const dropZone = h(
  "div.drop",
  {
    ondragover: (event) => event.preventDefault(),
    ondrop: (event) => {
      event.preventDefault();
      guarded(picker, () => take(event.dataTransfer.files));
    },
  },
  field("Drop files here, or choose them", picker),
);
let upload;
let asked = 0;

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

const base64Of = (file) =>
  new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).replace(/^data:.*?(,|$)/, ""));
    reader.onerror = () => reject(new Error(`${file.name} cannot be read. Choose it again.`));
    reader.readAsDataURL(file);
  });

async function take(chosen) {
  const dropped = await Promise.all(
    [...chosen].map(async (file) => ({ name: file.name, content: await base64Of(file), columns: {}, ignored: [] })),
  );
  picker.value = "";
  upload = { files: dropped, timezone: zone, meanings: {}, close_missing: false, source: "" };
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
        reading.tables.map(drawTable),
        drawOptions(reading),
      ),
    );
    if (focused) result.querySelector(`[data-key="${CSS.escape(focused)}"]`)?.focus();
  } finally {
    result.ariaBusy = null;
  }
}

const changing =
  (change) =>
  ({ target }) =>
    guarded(target, () => {
      change(target);
      return preview();
    });

// The reader words its remedies for a terminal. Here they are the controls below.
function forThisPage(message) {
  const plain = message.replace(/(?:[;,.]|, or) [^;.]*?--[a-z].*$/s, "");
  return inLocalTime(plain);
}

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

function drawCounts(sheet) {
  const line = ([key, label]) =>
    sheet[key].length > 0 &&
    h("li", {}, h("b", {}, `${sheet[key].length.toLocaleString()} ${label}`), `: ${someOf(sheet[key].map(name), 6)}`);
  return h(
    "div",
    {},
    h("h3", {}, KINDS[sheet.kind]),
    h("ul", {}, Object.entries(COUNTS).map(line), h("li", {}, `${sheet.unchanged.toLocaleString()} unchanged`)),
  );
}

function drawChanges({ delivered, notices }) {
  if (!delivered) return null;
  const hasMissing = upload.close_missing || delivered.sheets.some((sheet) => sheet.missing.length);
  const onchange = changing((box) => (upload.close_missing = box.checked));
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

function drawTable(read) {
  const file = upload.files.find((each) => each.name === read.file);
  const row = ({ heading, role, samples }) => {
    const onchange = changing(({ value }) => {
      file.columns = Object.fromEntries(Object.entries(file.columns).filter(([, named]) => named !== heading));
      file.ignored = file.ignored.filter((named) => named !== heading);
      if (!value) file.ignored.push(heading);
      else if (value !== "?") file.columns[value] = heading;
    });
    const known = {
      ...(role && { [role]: OTHER_ROLES[role] ?? role.replace("efficiency:", "Skill: ").replaceAll("_", " ") }),
      ...(ROLES[read.kind] ?? ANY_ROLE),
    };
    const isUndecided = !role && !file.ignored.includes(heading);
    const options = [...(isUndecided ? [["?", "Not used"]] : []), ["", "Leave it out"], ...Object.entries(known)];
    const control = select("role", options, isUndecided ? "?" : (role ?? ""), {
      onchange,
      "aria-label": `Read ${heading} as`,
      "data-key": `${read.name}:${heading}`,
    });
    return [h("b", {}, heading), samples.join(" · "), control];
  };
  return h(
    "div",
    {},
    h(
      "h3",
      {},
      `${read.name}: ${KINDS[read.kind].toLowerCase()}${read.tool ? ` from ${read.tool}` : ""}, ${count(read.rows, "row")}`,
    ),
    table(["Column", "For example", "Read as"], read.columns.map(row)),
  );
}

function drawOptions({ errors, notices }) {
  const choice = (label, key, options, read) =>
    field(
      label,
      select(key, options, String(upload[key] ?? ""), {
        "data-key": key,
        onchange: changing(({ value }) => (upload[key] = value ? read(value) : null)),
      }),
    );
  const typed = (label, key, attributes) =>
    field(
      label,
      input(key, {
        value: upload[key],
        "data-key": key,
        onchange: changing(({ value }) => (upload[key] = value)),
        ...attributes,
      }),
    );
  const explain = ({ word, meaning }) => {
    upload.meanings[word] = meaning;
    return preview();
  };
  const unknown = /--means '(.*?)=/.exec([...errors, ...notices].join())?.[1];
  return h(
    "div.stack",
    {},
    h("h3", {}, "How to read it"),
    h(
      "div.fields",
      {},
      choice(
        "Dates such as 02/03",
        "day_first",
        [
          ["", "As the file shows"],
          ["true", "Day first"],
          ["false", "Month first"],
        ],
        (value) => value === "true",
      ),
      choice(
        "Numbers such as 1,800",
        "decimal",
        [
          ["", "As the file shows"],
          [".", "Decimal point"],
          [",", "Decimal comma"],
        ],
        String,
      ),
      typed("Time zone", "timezone"),
      typed("Source, if several systems send such files", "source", { maxlength: 256 }),
    ),
    Object.entries(upload.meanings).map(([word, meaning]) => h("p", {}, `${word} is read as ${meaning}.`)),
    form(
      "Read it so",
      explain,
      h(
        "div.fields",
        {},
        field("Read this word", input("word", { required: true, value: unknown })),
        field("As this, such as done, waiting, 2 or 06:00-14:00", input("meaning", { required: true })),
      ),
    ),
  );
}

async function confirm() {
  const {
    delivered,
    errors,
    undo,
    rows_before: before,
  } = await post("sheets/upload", { ...upload, dry_run: false }, 600);
  refreshSoon();
  if (!delivered) throw new Error(forThisPage(errors[0]));
  const said = `${someOf(upload.files.map((file) => file.name))} taken in`;
  const reasons = [...new Set(delivered.outcomes.map(({ reason }) => reason).filter(Boolean))];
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
  notice(
    said,
    false,
    remember(said, undo, () => keepAgain(before)),
  );
}

// So that the next file is compared with the one before this.
async function keepAgain(before) {
  for (const [source, rows] of Object.entries(before)) {
    const entries = Object.entries(rows);
    for (let start = 0; start < entries.length; start += ROWS_AT_ONCE) {
      await post(`sheets/last?source=${encodeURIComponent(source)}`, {
        rows: Object.fromEntries(entries.slice(start, start + ROWS_AT_ONCE)),
      });
    }
  }
}
