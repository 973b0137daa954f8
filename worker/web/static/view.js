// What the board last fetched, and the viewer's own choices.

import { nameOf } from "./words.js";

export const view = { board: null, now: 0, analysts: new Map(), tasks: new Map(), assignees: new Map(), query: "", dragged: null };

export function take(board) {
  view.board = board;
  view.now = Date.parse(board.as_of);
  view.analysts = new Map(board.analysts.map((analyst) => [analyst.id, analyst]));
  view.tasks = new Map([...board.analysts.flatMap((analyst) => analyst.tasks), ...board.deferred].map((task) => [task.id, task]));
  view.assignees = new Map(board.analysts.flatMap((analyst) => analyst.tasks.map((task) => [task.id, analyst.id])));
}

export const name = (id) => nameOf(view.analysts.get(id) ?? { id });
export const idOf = (typed) => (view.analysts.has(typed) ? typed : (view.board.analysts.find((one) => one.name === typed)?.id ?? typed));
export const matches = (...texts) => texts.some((text) => text?.toLowerCase().includes(view.query));
export const taskMatches = (task) => matches(task.id, task.title, task.type, task.group, ...(task.labels ?? []));
