"""Commands that talk to a running service."""

import json
import secrets
import sys
from pathlib import Path
from typing import Annotated

import typer

from shared.errors import BadInput
from shared.plan import Plan
from shared.revision import AllocationRevised
from shared.sheets import FILE_SOURCE
from worker.cli import common_options
from worker.cli.api_client import Client
from worker.cli.common_options import DEFAULT_URL, Json, Secret, Team, Url
from worker.cli.display import show_plan, show_revision
from worker.cli.event_sending import Sent, report, send_events
from worker.cli.terminal import in_local_time, printable, say
from worker.files.json_files import events_in
from worker.files.tables.text import read_source

_EVENT_SHOWN = 300  # characters


def send(
    team: Team,
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="Sheets, exports, rotas or JSON events; - is standard input."),
    ],
    url: Url = DEFAULT_URL,
    token: Secret = "",
    strict: Annotated[bool, typer.Option("--strict", help="Exit with 1 if any is ignored or rejected.")] = False,
    no_wait: Annotated[bool, typer.Option("--no-wait", help="Do not wait to hear what became of them.")] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Say what would change, and send nothing.")] = False,
    close_missing: Annotated[bool, typer.Option("--close-missing", help="Close what has left the sheet.")] = False,
    source: Annotated[
        str, typer.Option(help="Whose last sheet this follows, if there are several.", show_default=False)
    ] = "",
    column: common_options.SheetColumns = None,
    ignore: common_options.Ignored = None,
    means: common_options.Meanings = None,
    timezone: common_options.Timezone = None,
    date_order: common_options.DateOrder = None,
    decimal: common_options.Decimal = None,
    encoding: common_options.Encoding = None,
    as_json: Json = False,
) -> None:
    """Send files, and say what became of them. Of a sheet, only what changed since the last is sent."""
    if strict and no_wait:
        raise BadInput("--strict: needs the outcomes, which --no-wait does not wait for; leave one out")
    client = Client(url, team, token)
    sources = [read_source(file) for file in files]
    events = [event for each in sources if each.is_json for event in events_in(each)]
    sent = Sent(is_dry_run=dry_run)
    if sheets := [each for each in sources if not each.is_json]:
        from worker.cli.sheet_sending import send_sheets
        from worker.files.columns.known_columns import ROLES
        from worker.files.sync.sheet_sync import SyncOptions

        dialect = common_options.told(
            common_options.dialect(timezone, date_order, decimal, encoding), ROLES, column, ignore, means
        )
        options = SyncOptions(source, close_missing, dry_run, undo_id=secrets.token_hex(6))
        sent = send_sheets(client, sheets, dialect, options, wait=not no_wait)
    sent.add(Sent(len(events)) if dry_run else send_events(client, events, wait=not no_wait))
    report(sent, team, not (no_wait or dry_run), as_json)
    if strict and not dry_run and (sent.counts["ignored"] or sent.counts["rejected"] or sent.unknown):
        raise typer.Exit(1)


def undo(
    team: Team,
    id_: Annotated[str, typer.Argument(metavar="ID", help="What `send` printed, or an event's id.")],
    source: Annotated[str, typer.Option(help="The event's source.")] = FILE_SOURCE,
    url: Url = DEFAULT_URL,
    token: Secret = "",
) -> None:
    """Take back a file or an event of the last hour. Exits with 1 if nothing is undone."""
    envelope = {"specversion": "1.0", "id": secrets.token_hex(16), "source": "evenhand-undo"}
    event = envelope | {"type": "evenhand.event.undone", "data": {"source": source, "id": id_}}
    client = Client(url, team, token)
    client.get("/status")  # or a slip in the name would make a new team
    sent = send_events(client, [json.dumps(event).encode()], wait=True)
    if not sent.outcomes:
        say("Stored but not yet applied: the service is behind, or no worker is running.")
        raise typer.Exit(1)
    [told] = sent.outcomes
    said = "Not undone"
    if told.outcome == "applied":
        said = "Partly undone" if "have changed since" in (told.reason or "") else "Undone"
    print(printable(f"{said}: {in_local_time(told.reason)}." if told.reason else f"{said}."))
    if told.outcome != "applied":
        raise typer.Exit(1)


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
    entries = _entries(client, "/rejected")
    if resend:
        for entry in entries:
            client.post(f"/rejected/{entry['id']}/resend")
        report(Sent(len(entries)), team, waited=False, as_json=as_json)
    else:
        _show_entries(entries, events, as_json)


def ignored(team: Team, url: Url = DEFAULT_URL, token: Secret = "", as_json: Json = False) -> None:
    """List the valid events that did not have the effect they asked for, with the reasons."""
    _show_entries(_entries(Client(url, team, token), "/ignored"), events_alone=False, as_json=as_json)


def _entries(client: Client, route: str) -> list[dict[str, str]]:
    entries: list[dict[str, str]] = []
    while page := client.get(route, after=entries[-1]["id"] if entries else "0-0"):
        entries += page
    return entries


def _show_entries(entries: list[dict[str, str]], events_alone: bool, as_json: bool) -> None:
    if as_json:
        print(json.dumps(entries))
        return
    if not entries:
        say("There are none.")
    for entry in entries:
        event = " ".join(entry["event"].split("\n"))
        if events_alone:
            print(printable(event) if sys.stdout.isatty() else event)
        else:
            print(printable(f"{entry['id']}  {in_local_time(entry['reason'])}"))
            print(printable(f"    {event[:_EVENT_SHOWN]}"))
