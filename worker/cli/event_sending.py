"""Sending events, and saying what became of them."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import get_args

from shared.errors import some_of
from shared.outcomes import EventOutcome, OutcomeName, Settled
from shared.sheets import SheetResult
from worker.cli.api_client import Client, batches
from worker.cli.terminal import in_local_time, printable, say

_REASONS_SHOWN = 20
_ROWS = {
    "new": "new",
    "changed": "changed",
    "reopened": "opened again",
    "closed": "closed",
    "refused": "refused",
    "finished_here": "finished here already",
    "missing": "missing",
}
_REMEDIES = {
    _ROWS["missing"]: ". --close-missing closes them",
    _ROWS["finished_here"]: ". To have them done again, give their rows a new due time",
}


@dataclass
class Sent:
    accepted: int = 0
    outcomes: list[EventOutcome] = field(default_factory=list)  # of the first so many
    sheets: list[SheetResult] = field(default_factory=list)
    is_dry_run: bool = False
    undo_id: str = ""  # of its sheets' events

    def add(self, more: "Sent") -> None:
        self.accepted += more.accepted
        self.outcomes += more.outcomes

    @property
    def counts(self) -> Counter[OutcomeName]:
        return Counter(told.outcome for told in self.outcomes)

    @property
    def unknown(self) -> int:
        return self.accepted - len(self.outcomes)


def send_events(client: Client, events: Sequence[bytes], wait: bool) -> Sent:
    sent = Sent()
    waiting: dict[tuple[str, str], int] = {}
    for batch in batches(events):
        # Once the service has failed to answer in time, waiting for each later batch would only be slow.
        answer = client.send_batch(batch, wait=wait and not sent.unknown)
        sent.accepted += answer.accepted
        if isinstance(answer, Settled):
            for told in answer.released:
                if (told.source, told.id) in waiting:
                    sent.outcomes[waiting[told.source, told.id]] = told
            for told in answer.outcomes:
                if told.outcome == "waiting":
                    waiting[told.source, told.id] = len(sent.outcomes)
                sent.outcomes.append(told)
    return sent


def report(sent: Sent, team: str, waited: bool, as_json: bool) -> None:
    if as_json:
        outcomes = {"outcomes": [told.model_dump() for told in sent.outcomes]} if waited else {}
        sheets = {"sheets": [result.model_dump() for result in sent.sheets]} if sent.sheets else {}
        counted = {"accepted": 0, "would_send": sent.accepted} if sent.is_dry_run else {"accepted": sent.accepted}
        undo = {"undo_id": sent.undo_id} if sent.undo_id else {}
        print(json.dumps(counted | outcomes | sheets | undo))
        return
    for result in sent.sheets:
        for line in _sheet_lines(result):
            print(printable(line))
    verb = "Nothing was sent. It would send" if sent.is_dry_run else "Sent"
    print(f"{verb} {sent.accepted} event{'' if sent.accepted == 1 else 's'} to {team}.")
    for line in outcome_lines(sent, waited):
        print(printable(line))
    if sent.undo_id:
        say(f"To take it back within an hour: evenhand undo {team} {sent.undo_id}")


def _sheet_lines(result: SheetResult) -> Iterator[str]:
    rows = {label: names for field, label in _ROWS.items() if (names := getattr(result, field))}
    counts = [f"{len(names):,} {label}" for label, names in rows.items()]
    yield f"{result.kind.capitalize()}: {', '.join([*counts, f'{result.unchanged:,} unchanged'])}."
    for label, names in rows.items():
        yield f"  {label}: {some_of(names)}{_REMEDIES.get(label, '')}"


def outcome_lines(sent: Sent, waited: bool) -> Iterator[str]:
    """The counts, and then each reason once, the gravest first."""
    names = get_args(OutcomeName)
    if counts := sent.counts:
        yield ", ".join(f"{counts[name]} {name}" for name in names if counts[name]) + "."
    if waited and sent.unknown:
        yield f"{sent.unknown} stored but not yet applied: the service is behind, or no worker is running."
    reasons = Counter((told.outcome, told.reason) for told in sent.outcomes if told.reason)
    ordered = sorted(reasons, key=lambda pair: -names.index(pair[0]))
    for name, reason in ordered[:_REASONS_SHOWN]:
        times = f" ({reasons[name, reason]} events)" if reasons[name, reason] > 1 else ""
        yield f"  {name}: {in_local_time(reason)}{times}"
    if more := len(ordered[_REASONS_SHOWN:]):
        yield f"  and {more} more reasons, which --json lists"
