// What the board last fetched, and the viewer's own choices.

import { get } from "./api.js";
import { nameOf } from "./words.js";

const SHORT_ENOUGH = 10; // characters

/**
 * @typedef {object} View
 * @property {Sent.Identity} me Set on signing in.
 * @property {Board.Board} board Set before any screen is drawn.
 * @property {Sent.SetAside[]} setAside
 * @property {boolean} isPreview The board is of the next shift, so nobody has its tasks yet.
 * @property {number} now
 * @property {Map<string, Board.Row>} analysts
 * @property {Map<string, Board.Card>} tasks
 * @property {Map<string, string>} assignees
 * @property {Map<string, string | undefined>} fundNames
 * @property {Map<string, string>} shortIds
 * @property {string} query
 * @property {string | null} dragged
 */

export const view = /** @type {View} */ ({
  setAside: /** @type {Sent.SetAside[]} */ ([]),
  isPreview: false,
  now: 0,
  analysts: new Map(),
  tasks: new Map(),
  assignees: new Map(),
  fundNames: new Map(),
  shortIds: new Map(),
  query: "",
  dragged: null,
});

/** @param {Board.Board} board */
export function take(board) {
  view.board = board;
  view.now = Date.parse(board.as_of);
  view.analysts = new Map(board.analysts.map((analyst) => [analyst.id, analyst]));
  const drawn = board.analysts.flatMap((analyst) => [...analyst.tasks, ...analyst.expected]);
  view.tasks = new Map([...drawn, ...board.deferred].map((task) => [task.id, task]));
  view.assignees = new Map(board.analysts.flatMap((analyst) => analyst.tasks.map((task) => [task.id, analyst.id])));
  view.fundNames = new Map(board.groups.map((group) => [group.id, group.name]));
  view.shortIds = shortened([...view.tasks.keys()]);
}

// A narrow box cuts off an id's end, so a long start that many ids share is left out.
/** @param {string[]} ids */
function shortened(ids) {
  /** @param {string} id */
  const startsOf = (id) => [...id.matchAll(/[-_ /:]|.(?=.{4}$)/g)].map(({ index }) => id.slice(0, index + 1));
  /** @type {Map<string, number>} */
  const counts = new Map();
  for (const start of ids.flatMap(startsOf)) counts.set(start, (counts.get(start) ?? 0) + 1);
  /** @param {string} id @param {string} start */
  const isCommon = (id, start) =>
    (counts.get(start) ?? 0) > Math.max(ids.length / 3, 1) && id.length - start.length >= 3;
  /** @param {string} id */
  const short = (id) => {
    const start = startsOf(id).findLast((each) => isCommon(id, each)) ?? "";
    return id.length > SHORT_ENOUGH && start.length > 4 ? `…${id.slice(start.length)}` : id;
  };
  return new Map(ids.map((id) => [id, short(id)]));
}

// The service sends only the deferred tasks that would be on screen.
/** @param {Taken.Wanted} wanted */
export function getBoard(wanted = {}) {
  /** @type {Taken.Wanted} */
  const asked = { query: view.query, ...wanted };
  const pairs = Object.entries(asked).map(([key, value]) => [key, String(value)]);
  return get(`board?${new URLSearchParams(pairs)}`);
}

// For a question's address, so that its answer is about the shift that is on screen.
export const shownShift = () => `next_shift=${view.isPreview}`;

/** @param {string} id */
export const shortId = (id) => view.shortIds.get(id) ?? id;

/** @param {string} id */
export const name = (id) => nameOf(view.analysts.get(id) ?? { id });

/** @param {string} typed */
export const idOf = (typed) =>
  view.analysts.has(typed) ? typed : (view.board.analysts.find((one) => one.name === typed)?.id ?? typed);

/** @param {(string | null | undefined)[]} texts */
export const matches = (...texts) => texts.some((text) => text?.toLowerCase().includes(view.query));

// Who has it, or finished it.
/** @param {Board.Card | Sent.Finished} task */
export function personOf(task) {
  if ("ending" in task) return task.analyst;
  return view.assignees.get(task.id) ?? task.last_with;
}

/** @param {Board.Card | Sent.Finished} task */
export function taskMatches(task) {
  const person = personOf(task);
  const names = [person && name(person), task.group && view.fundNames.get(task.group)];
  return matches(task.id, task.title, task.type, task.group, person, ...names, ...(task.labels ?? []));
}

export const everyone = () => view.board.analysts.map((analyst) => [analyst.id, nameOf(analyst)]);
