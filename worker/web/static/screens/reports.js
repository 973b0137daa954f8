// Looking back: a day's report, trends over weeks, and any task's history.

import { download, get } from "../lib/api.js";
import { keysOf } from "../lib/checks.js";
import { button, field, form, h, input, select, table, update } from "../lib/dom.js";
import { refreshSoon } from "../lib/live.js";
import { plot } from "../lib/plot.js";
import { clock, clockOn, localInput, zone } from "../lib/times.js";
import { nameOf, percent } from "../lib/words.js";
import { drawBreaches, drawChecks } from "./report-checks.js";
import { showHistory } from "./task/task-history.js";

const COUNTS = {
  arrived: "Arrived",
  completed: "Cleared",
  cancelled: "Cancelled",
  missed_due: "Late",
  carried_over: "Carried over",
};
const SPANS = [12, 26, 53].map((weeks) => [String(weeks), `${weeks} weeks`]);
const FRESH_FOR = 30000;

/** @type {Page.Values} */
const asked = { date: "", weeks: "12" };

/** @param {Page.From<HTMLInputElement | HTMLSelectElement>} event */
const onchange = ({ target }) => {
  asked[target.name] = target.value;
  refreshSoon();
};
const dateBox = input("date", { type: "date", onchange });
/** @returns {`report?${string}`} */
const reportQuery = () => `report?date=${asked.date}&timezone=${encodeURIComponent(zone)}`;

/** @param {string} format @param {string} label */
const save = (format, label) => button(label, () => download(`${reportQuery()}&format=${format}`));
const day = h("div.stack");
const weeks = h("div.stack");

/** @type {{ question: string, at: number, report: Sent.Report, trends: Sent.Trends }} */
let shown;

/** @type {Page.Screen} */
export const reports = {
  label: "Reports",
  element: h(
    "div.stack",
    {},
    h(
      "section.sheet.stack",
      {},
      h("h2", {}, "Reports"),
      h("div.filters", {}, field("Day", dateBox), save("xlsx", "Save for Excel"), save("csv", "Save as CSV")),
      day,
      form(
        "Show its history",
        ({ id }) => showHistory(id),
        field("Any task, by its id", input("id", { required: true })),
      ),
    ),
    h(
      "section.sheet.stack",
      {},
      h("h2", {}, "Trends"),
      h("div.filters", {}, field("Over", select("weeks", SPANS, asked.weeks, { onchange }))),
      weeks,
    ),
  ),
  load,
  draw,
};

// A year's trends are too dear to ask for again with every event.
/** @param {Board.Board} board */
async function load(board) {
  if (!asked.date) dateBox.value = asked.date = localInput(Date.parse(board.as_of)).slice(0, 10);
  const question = JSON.stringify(asked);
  const isFresh = question === shown?.question && Date.now() < shown.at + FRESH_FOR;
  const report = await get(reportQuery());
  const trends = isFresh ? shown.trends : await get(`trends?weeks=${asked.weeks}&timezone=${encodeURIComponent(zone)}`);
  shown = { question, at: isFresh ? shown.at : Date.now(), report, trends };
}

function draw() {
  update(day, shown.report, () => drawReport(shown.report));
  update(weeks, shown.trends, () => drawTrends(shown.trends.weeks));
}

/** @param {number | null} value */
const share = (value) => (value === null ? "–" : percent(value));

/** @param {Sent.CutOff} cutOff */
function drawCutOff({ due, earlier, extended, met }) {
  const time = Date.parse(due);
  let verdict = h("span", {}, "still to come");
  if (met) verdict = h("span", {}, "met");
  if (met === false) verdict = h("b.error", {}, "missed");
  const moved = earlier.length > 0 && ` (moved from ${clockOn(Date.parse(earlier[0]), time)})`;
  const late = extended && h("b.error", {}, `, moved at ${clockOn(Date.parse(extended), time)}, after it had passed`);
  return h("div", {}, `${clock(time)}, `, verdict, moved, late);
}

/** @param {Sent.Report} report */
function drawReport(report) {
  /** @param {Sent.Counts} part */
  const counts = (part) => keysOf(COUNTS).map((key) => part[key]);
  /** @param {Sent.AnalystsDay} one */
  const person = (one) => [
    nameOf(one),
    ...counts(one),
    one.hours_in.toFixed(1),
    one.hours_of_work.toFixed(1),
    share(one.well_being),
  ];
  /** @param {Sent.GroupsDay} one */
  const fund = (one) => [nameOf(one), one.cut_offs.map(drawCutOff), ...counts(one)];
  /** @param {keyof Sent.Counts} key */
  const total = (key) => h("li", {}, h("b", {}, report[key]), COUNTS[key]);
  return [
    report.note && h("p.warning", {}, report.note),
    drawBreaches(report),
    h("ul.totals", {}, keysOf(COUNTS).map(total)),
    report.groups.length > 0 && table(["Fund", "Cut-off", ...Object.values(COUNTS)], report.groups.map(fund)),
    report.analysts.length > 0 &&
      table(
        ["Person", ...Object.values(COUNTS), "Hours in", "Hours of work", "Well-being"],
        report.analysts.map(person),
      ),
    h(
      "p.quiet",
      {},
      "A task counts under whoever cleared it, or else whoever had it last. Today's figures are so far.",
    ),
    drawChecks(report),
  ];
}

/** @param {Sent.Week[]} found */
function drawTrends(found) {
  if (!found.length) return h("p", {}, "There are no tasks to look back on yet.");
  const labels = found.map(({ monday }) =>
    new Date(`${monday}T12:00`).toLocaleDateString([], { day: "numeric", month: "short" }),
  );
  /** @param {Exclude<keyof Sent.Week, "monday" | "busy" | "well_being">} key */
  const values = (key) => found.map((week) => week[key]);

  /** @param {"busy" | "well_being"} key */
  const band = (key) => ({
    Mean: found.map((week) => week[key]?.mean ?? null),
    Lowest: found.map((week) => week[key]?.lowest ?? null),
    Highest: found.map((week) => week[key]?.highest ?? null),
  });
  /** @param {number} value */
  const plain = (value) => String(Number(value.toFixed(1)));
  /** @type {[string, Record<string, (number | null)[]>, (value: number) => string][]} */
  const plots = [
    ["On time", { "Funds' cut-offs": values("cut_offs_met"), "Tasks' due times": values("due_times_met") }, percent],
    ["Tasks open at a day's end", { Mean: values("backlog") }, plain],
    ["Their age, in hours", { Mean: values("backlog_age_hours") }, plain],
    ["How busy each person was", band("busy"), percent],
    ["Each person's well-being", band("well_being"), percent],
    ["Finished that shift", { Forecast: values("forecast_chance"), "Came true": values("came_true") }, percent],
  ];
  const figures = plots.flatMap(([title, lines, format]) =>
    Object.entries(lines).map(([label, line]) => [
      `${title}: ${label}`,
      ...line.map((value) => (value === null ? "–" : format(value))),
    ]),
  );
  const drawn = plots.map(([title, lines, format]) => plot(title, labels, lines, format));
  return [
    h("div.plots", {}, drawn),
    h("details", {}, h("summary", {}, "The same as figures"), table(["Week of", ...labels], figures, { isGrid: true })),
  ];
}
