"""Commands that talk to a running service."""

import json
from pathlib import Path
from typing import Annotated

import typer

from shared.plan import Plan
from shared.revision import AllocationRevised
from worker.cli.client import Client
from worker.cli.display import show_plan, show_revision
from worker.cli.options import DEFAULT_URL, Json, Team, Url
from worker.cli.terminal import say
from worker.files.documents import read_events


def send(
    team: Team,
    file: Annotated[Path, typer.Argument(help="Events as JSON Lines or JSON, or - for standard input.")],
    url: Url = DEFAULT_URL,
    as_json: Json = False,
) -> None:
    """Send events from a file. Sending it twice adds nothing."""
    accepted = Client(url, team).send(read_events(file))
    print(json.dumps({"accepted": accepted}) if as_json else f"Sent {accepted} event{'s' * (accepted != 1)} to {team}.")


def plan(team: Team, url: Url = DEFAULT_URL, as_json: Json = False) -> None:
    """Show a team's published plan."""
    document = Client(url, team).get("/plan")
    if as_json:
        print(json.dumps(document))
    else:
        show_plan(Plan.model_validate(document))


def watch(
    team: Team,
    url: Url = DEFAULT_URL,
    after: Annotated[int, typer.Option(min=0, help="Start after this revision.")] = 0,
    as_json: Json = False,
) -> None:
    """Follow a team's revisions, one a line."""
    client = Client(url, team)
    say(f"Watching {team}. Ctrl-C stops.")
    for event in client.follow(after):
        if as_json:
            print(event, flush=True)
        else:
            show_revision(AllocationRevised.model_validate_json(event))
