// How each column of a file was read, and reading it as something else.

import { sure } from "../../lib/checks.js";
import { guarded, h, select, table } from "../../lib/dom.js";
import { count } from "../../lib/words.js";

/** @type {Record<string, string>} */
export const KINDS = {
  tasks: "Tasks",
  types: "Types of work",
  analysts: "People and hours",
  groups: "Funds",
  unknown: "Not recognised",
};

/** @type {Record<string, Record<string, string>>} */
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
  types: {
    type: "Type",
    mean_seconds: "Usual time",
    sd_seconds: "Give or take",
    precision: "Share of real errors",
    repeat_seconds: "Time for a repeat",
  },
  groups: { id: "Fund", name: "Name", owners: "Owners", due: "Cut-off", requires: "Requires" },
};
const ANY_ROLE = { ...ROLES.groups, ...ROLES.types, ...ROLES.analysts, ...ROLES.tasks };

/** @type {Record<string, string>} */
const OTHER_ROLES = { assigned_to: "Assignee (not followed)", created: "A date (not needed)" };

/** @param {Sent.TableRead} read @param {Page.Upload} upload @param {() => Promise<void>} preview */
export function drawColumns(read, upload, preview) {
  const file = sure(upload.files.find((each) => each.name === read.file));
  /** @param {Sent.ColumnRead} column */
  const row = ({ heading, role, samples }) => {
    /** @param {Page.From<HTMLSelectElement>} event */
    const onchange = ({ target }) =>
      guarded(target, () => {
        const { value } = target;
        file.columns = Object.fromEntries(Object.entries(file.columns).filter(([, named]) => named !== heading));
        file.ignored = file.ignored.filter((named) => named !== heading);
        if (!value) file.ignored.push(heading);
        else if (value !== "?") file.columns[value] = heading;
        return preview();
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
