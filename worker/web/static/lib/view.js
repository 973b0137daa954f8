// What the board last fetched, and the viewer's own choices.

import { nameOf } from "./words.js";

const SHORT_ENOUGH = 10; // characters

export const view = {
  me: null,
  board: null,
  setAside: [],
  now: 0,
  analysts: new Map(),
  tasks: new Map(),
  assignees: new Map(),
  shortIds: new Map(),
  query: "",
  dragged: null,
};

export function take(board) {
  view.board = board;
  view.now = Date.parse(board.as_of);
  view.analysts = new Map(board.analysts.map((analyst) => [analyst.id, analyst]));
  view.tasks = new Map(
    [...board.analysts.flatMap((analyst) => analyst.tasks), ...board.deferred].map((task) => [task.id, task]),
  );
  view.assignees = new Map(board.analysts.flatMap((analyst) => analyst.tasks.map((task) => [task.id, analyst.id])));
  view.shortIds = shortened([...view.tasks.keys()]);
}

// A narrow box cuts off an id's end, so a long start that many ids share is left out.
function shortened(ids) {
  const startsOf = (id) => [...id.matchAll(/[-_ /:]|.(?=.{4}$)/g)].map(({ index }) => id.slice(0, index + 1));
  const counts = new Map();
  for (const start of ids.flatMap(startsOf)) counts.set(start, (counts.get(start) ?? 0) + 1);
  const isCommon = (id, start) => counts.get(start) > Math.max(ids.length / 3, 1) && id.length - start.length >= 3;
  const short = (id) => {
    const start = startsOf(id).findLast((each) => isCommon(id, each)) ?? "";
    return id.length > SHORT_ENOUGH && start.length > 4 ? `…${id.slice(start.length)}` : id;
  };
  return new Map(ids.map((id) => [id, short(id)]));
}

// The service sends only the deferred tasks that would be on screen.
export const boardPath = (wanted = {}) => `board?${new URLSearchParams({ query: view.query, ...wanted })}`;
export const shortId = (id) => view.shortIds.get(id) ?? id;
export const name = (id) => nameOf(view.analysts.get(id) ?? { id });
export const idOf = (typed) =>
  view.analysts.has(typed) ? typed : (view.board.analysts.find((one) => one.name === typed)?.id ?? typed);
export const matches = (...texts) => texts.some((text) => text?.toLowerCase().includes(view.query));
export const taskMatches = (task) => matches(task.id, task.title, task.type, task.group, ...(task.labels ?? []));
export const everyone = () => view.board.analysts.map((analyst) => [analyst.id, nameOf(analyst)]);
