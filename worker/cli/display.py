"""Plans and revisions for people to read."""

from collections import defaultdict

from rich import box
from rich.table import Table

from shared.plan import Change, Plan, TradeOff
from shared.revision import AllocationRevised
from worker.cli.terminal import console, printable

_LISTED = 30


def show_plan(plan: Plan) -> None:
    out = console()
    if plan.as_of:
        out.print(f"Revision {plan.revision}, as of {plan.as_of.astimezone():%Y-%m-%d %H:%M:%S %Z}", style="bold")
    table = Table("Analyst", box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in ("Time left", "Finishes", "Precision", "Preference"):
        table.add_column(heading, justify="right")
    table.add_column("Queue", overflow="fold")
    for queue in plan.analysts:
        figures = [chance(queue.completion_probability), f"{queue.precision:.2f}", f"{queue.preference:.2f}"]
        tasks = _listed([task.id for task in queue.tasks])
        table.add_row(printable(queue.id), duration(queue.available_seconds), *(figures if tasks else "---"), tasks)
    out.print(table)
    by_reason = defaultdict(list)
    for task in plan.deferred:
        by_reason[task.reason].append(f"{task.id} (offered to {task.offered_to})" if task.offered_to else task.id)
    for reason, ids in by_reason.items():
        out.print(f"Deferred ({reason.replace('_', ' ')}): {_listed(ids)}")
    for warning in plan.warnings:
        out.print(printable(f"Warning ({warning.code.replace('_', ' ')}): {warning.message}"), style="yellow")
    if proposal := plan.proposal:
        out.print(
            f"Proposal {proposal.id} waits, gaining {proposal.gain:.2f}: {_listed([*map(_change, proposal.changes)])}"
        )
    score = plan.score
    search = plan.search
    out.print(
        f"Chance that everyone finishes {chance(score.completion_probability)}, log utility {score.log_utility:.3f},"
        f" fairness gap {score.fairness_gap:.2f}"
    )
    if search.method != "none":
        start = "warm" if search.warm else "cold"
        out.print(f"Search: {search.method}, {start}, {search.generations} generations in {search.seconds:.2f} s")


def show_revision(event: AllocationRevised) -> None:
    revision = event.data
    deferred = {task: deferral for task, deferral in revision.deferred.items() if deferral}
    news = [_change(change) for change in revision.changes if change["task"] not in deferred]
    for task, deferral in deferred.items():
        offer = f", offered to {deferral['offered_to']}" if deferral["offered_to"] else ""
        news.append(f"{task} deferred ({deferral['reason'].replace('_', ' ')}{offer})")
    news = news or [f"{analyst}'s queue reordered" for analyst in revision.queues]
    news = news or [warning.message for warning in revision.warnings] or ["no warnings stand"]
    heading = f"{event.time.astimezone():%H:%M:%S}  revision {revision.revision:<4} {revision.cause:<16}"
    print(heading, _listed(news), flush=True)


def chance(probability: float) -> str:
    return "<1%" if probability < 0.005 else f"{probability:.0%}"


def duration(seconds: float) -> str:
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours}h {minutes:02}m"


def _change(change: Change) -> str:
    if change["to"] is None:
        return f"{change['task']} closed"
    return f"{change['task']} {change['from'] + ' ' if change['from'] else ''}-> {change['to']}"


def _listed(items: list[str]) -> str:
    more = f" and {len(items) - _LISTED} more" if len(items) > _LISTED else ""
    return printable(", ".join(items[:_LISTED]) + more)


def show_tradeoffs(choices: list[TradeOff]) -> None:
    table = Table("Plan", "Completion", "Well-being", "Weights that select it", box=box.SIMPLE_HEAD)
    for choice in choices:
        weights = ", ".join(f"{name} {weight:g}" for name, weight in choice.weights.items())
        figures = (choice.completion, choice.well_being)
        table.add_row(choice.label, *(f"{figure:.3f}" for figure in figures), printable(weights))
    console().print(table)
    console().print("Completion and well-being are the typical analyst's; 1 is best. --json gives each plan in full.")
