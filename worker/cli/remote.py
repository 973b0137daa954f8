"""Commands that talk to a running service."""

import json
import sys
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from shared.errors import BadInput
from shared.plan import Plan
from shared.revision import AllocationRevised
from worker.cli import options
from worker.cli.client import Client
from worker.cli.display import show_plan, show_revision
from worker.cli.options import DEFAULT_URL, Json, Secret, Team, Url
from worker.cli.terminal import printable, say
from worker.files.documents import events_in
from worker.files.sheet_events import sheet_events
from worker.files.text import read_source


def send(
    team: Team,
    file: Annotated[
        Path, typer.Argument(help="Events as JSON, or a spreadsheet of tasks, types or analysts; - is standard input.")
    ],
    url: Url = DEFAULT_URL,
    token: Secret = "",
    timezone: options.Timezone = None,
    date_order: options.DateOrder = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    as_json: Json = False,
) -> None:
    """Send events from a file. Sending it twice adds nothing."""
    client = Client(url, team, token)
    source = read_source(file)
    if source.is_json:
        events = events_in(source)
    else:
        known: dict[str, Any] = {"task_types": {}, "tasks": []}
        with suppress(BadInput):  # the team is new, or the token may only send
            known = client.get("/problem")
        dialect = options.dialect(timezone, date_order, decimal, encoding)
        events = sheet_events(source, dialect, known["task_types"], {task["id"] for task in known["tasks"]})
    _report_sent(client.send(events), team, as_json)


def plan(team: Team, url: Url = DEFAULT_URL, token: Secret = "", as_json: Json = False) -> None:
    """Show a team's published plan."""
    document = Client(url, team, token).get("/plan")
    if as_json:
        print(json.dumps(document))
    else:
        show_plan(Plan.model_validate(document))


def watch(
    team: Team,
    url: Url = DEFAULT_URL,
    token: Secret = "",
    after: Annotated[int, typer.Option(min=0, help="Start after this revision.")] = 0,
    as_json: Json = False,
) -> None:
    """Follow a team's revisions, one a line."""
    client = Client(url, team, token)
    say(f"Watching {team}. Ctrl-C stops.")
    for event in client.follow(after):
        if as_json:
            print(event, flush=True)
        elif (document := json.loads(event))["type"].endswith(".resync"):
            say(document["data"]["message"])
        else:
            show_revision(AllocationRevised.model_validate_json(event))


def rejected(
    team: Team,
    url: Url = DEFAULT_URL,
    token: Secret = "",
    resend: Annotated[bool, typer.Option("--resend", help="Send them all again, as they are.")] = False,
    events: Annotated[bool, typer.Option("--events", help="Print the events alone, to edit and send.")] = False,
    as_json: Json = False,
) -> None:
    """List the events that could not be applied, with the reasons."""
    client = Client(url, team, token)
    entries: list[dict[str, str]] = []
    while page := client.get("/rejected", after=entries[-1]["id"] if entries else "0-0"):
        entries += page
    if resend:
        _report_sent(
            sum(client.post(f"/rejected/{entry['id']}/resend")["accepted"] for entry in entries), team, as_json
        )
    elif as_json:
        print(json.dumps(entries))
    elif not entries:
        say("There are none.")
    for entry in () if resend or as_json else entries:
        event = " ".join(entry["event"].split("\n"))
        if events:
            print(printable(event) if sys.stdout.isatty() else event)
        else:
            print(printable(f"{entry['id']}  {entry['reason']}"), printable(f"    {event[:300]}"), sep="\n")


def _report_sent(count: int, team: str, as_json: bool) -> None:
    print(json.dumps({"accepted": count}) if as_json else f"Sent {count} event{'s' * (count != 1)} to {team}.")
