"""Plans and revisions for people to read."""

from collections import defaultdict
from collections.abc import Mapping

from rich import box
from rich.table import Table

from shared.plan import REASONS_IN_WORDS, Change, Plan, TradeOff
from shared.revision import AllocationRevised
from shared.units import HOUR
from worker.cli.terminal import console, printable

_LISTED = 30
_ENDINGS = {"completion": "done", "progress": "done", "cancellation": "cancelled", "split": "split"}  # by cause


def show_plan(plan: Plan) -> None:
    out = console()
    if plan.as_of:
        out.print(f"Revision {plan.revision}, as of {plan.as_of.astimezone():%Y-%m-%d %H:%M:%S %Z}", style="bold")
    names = {queue.id: queue.name or queue.id for queue in plan.analysts}
    table = Table("Analyst", box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in ("Time left", "Finishes all", "Real errors", "Likes it"):
        table.add_column(heading, justify="right")
    table.add_column("Queue", overflow="fold")
    for queue in plan.analysts:
        figures = [chance(queue.completion_probability), f"{queue.precision:.0%}", f"{queue.preference:.0%}"]
        tasks = _listed([task.id for task in queue.tasks])
        table.add_row(
            printable(names[queue.id]), duration(queue.available_seconds), *(figures if tasks else "---"), tasks
        )
    out.print(table)
    by_reason = defaultdict(list)
    for task in plan.deferred:
        offer = f" (offered to {names.get(task.offered_to, task.offered_to)})" if task.offered_to else ""
        by_reason[task.reason].append(task.id + offer)
    for reason, ids in by_reason.items():
        out.print(f"Deferred, {REASONS_IN_WORDS[reason]}: {_listed(ids)}")
    for warning in plan.warnings:
        out.print(printable(f"Warning: {warning.message}"), style="yellow")
    if proposal := plan.proposal:
        out.print(f"Proposal {proposal.id} waits for review: {_listed([_change(c, names) for c in proposal.changes])}")
    out.print(f"The chance that everyone finishes their whole queue is {chance(plan.score.completion_probability)}.")
    search = plan.search
    if search.method != "none":
        start = "the plan that was there" if search.warm else "nothing"
        out.print(f"The last search took {search.seconds:.2f} s, starting from {start}.")


def show_revision(event: AllocationRevised) -> None:
    revision = event.data
    deferred = {task: deferral for task, deferral in revision.deferred.items() if deferral}
    ending = _ENDINGS.get(revision.cause, "closed")
    news = [_change(change, {}, ending) for change in revision.changes if change["task"] not in deferred]
    for task, deferral in deferred.items():
        offer = f", offered to {deferral['offered_to']}" if deferral["offered_to"] else ""
        news.append(f"{task} deferred ({REASONS_IN_WORDS[deferral['reason']]}{offer})")
    news = news or [f"{analyst}'s queue reordered" for analyst in revision.queues]
    news = news or [warning.message for warning in revision.warnings] or ["no warnings stand"]
    cause = revision.cause
    if revision.prompted_by:
        cause += f" ({', '.join(revision.prompted_by)})"
    heading = f"{event.time.astimezone():%H:%M:%S}  revision {revision.revision:<4} {cause:<16}"
    print(heading, _listed(news), flush=True)


def chance(probability: float) -> str:
    return "<1%" if probability < 0.005 else f"{probability:.0%}"


def duration(seconds: float) -> str:
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours}h {minutes:02}m"


def _change(change: Change, names: Mapping[str, str], ending: str = "closed") -> str:
    if change["to"] is None:
        return f"{change['task']} {ending}"
    giver = f"{names.get(change['from'], change['from'])} " if change["from"] else ""
    return f"{change['task']} {giver}-> {names.get(change['to'], change['to'])}"


def _listed(items: list[str]) -> str:
    more = f" and {len(items) - _LISTED} more" if len(items) > _LISTED else ""
    return printable(", ".join(items[:_LISTED]) + more)


def show_tradeoffs(choices: list[TradeOff]) -> None:
    table = Table("Plan", "Completion", "Well-being", "A task waits", "Weights that select it", box=box.SIMPLE_HEAD)
    for choice in choices:
        weights = ", ".join(f"{name} {weight:g}" for name, weight in choice.weights.items())
        figures = (choice.completion, choice.well_being)
        table.add_row(
            choice.label,
            *(f"{figure:.3f}" for figure in figures),
            duration(choice.waiting_hours * HOUR),
            printable(weights),
        )
    console().print(table)
    console().print("Completion and well-being are the typical analyst's; 1 is best. --json gives each plan in full.")
    if len(choices) == 1:
        console().print("There is only one, since no other way of sharing this work gains on any count.")
