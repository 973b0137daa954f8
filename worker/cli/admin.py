"""An operator's commands. They go straight to Redis, and need no token."""

import re
import sys
from datetime import datetime, timedelta
from pathlib import Path
from typing import Annotated

import httpx
import typer

from shared.errors import BadInput, quoted
from shared.fields import LATEST_TIME, moment
from shared.units import DAY, HOUR, MINUTE
from worker.cli.admin_support import server, show_rows, wait_for
from worker.cli.common_options import DEFAULT_DATA, Data, Json, RedisUrl, Team, Yes
from worker.cli.terminal import say
from worker.files.output.atomic_write import replace_private_file
from worker.files.tables.text import rereadable_lines
from worker.store import teams, tokens, webhooks
from worker.store.history import archive_progress
from worker.store.redis.connection import seconds
from worker.store.tokens import Role
from worker.store.webhooks import Endpoint

_UNITS = {"s": 1, "m": MINUTE, "h": HOUR, "d": DAY, "w": 7 * DAY}
team_app = typer.Typer(no_args_is_help=True, help="List and delete teams.")
token_app = typer.Typer(no_args_is_help=True, help="Add, list and revoke access tokens.")
webhook_app = typer.Typer(
    no_args_is_help=True, help="Add, list, resume and remove the endpoints that get each revision."
)


@team_app.command("list")
def list_teams(redis_url: RedisUrl = "", data: Data = DEFAULT_DATA, as_json: Json = False) -> None:
    """List the teams on a server."""
    with server(None, redis_url, data) as redis:
        show_rows([{"name": name} for name in teams.names(redis)], ("name",), as_json)


@team_app.command("delete")
def delete_team(
    team: Team,
    yes: Yes = False,
    redis_url: RedisUrl = "",
    data: Data = DEFAULT_DATA,
) -> None:
    """Delete a team for good, with its tokens and webhooks. The archive keeps its record."""
    if not yes:
        raise BadInput(f"--yes: is needed, since deleting {team} cannot be undone; `evenhand export` makes a backup")
    with server(team, redis_url, data) as redis:
        wait_for(
            lambda: not teams.exists(redis, team) or archive_progress.waiting_since(redis, team) is None,
            f"the archive has yet to take all of {team}; start it, or start a worker with --archive none",
        )
        teams.delete(redis, team)
    say(f"Team {team} is deleted. A producer that still sends to it would start a new one.")


@token_app.command("add")
def add_token(
    team: Team,
    role: Annotated[Role, typer.Option(help="What the token may do.")],
    analyst: Annotated[str | None, typer.Option(help="Whose token it is, for the analyst role.")] = None,
    name: Annotated[str | None, typer.Option(help="Who holds it, for the history.")] = None,
    expires: Annotated[str | None, typer.Option(help="Such as 90d, 12h or 2027-03-31.")] = None,
    email: Annotated[str | None, typer.Option(help="For company sign-in: give the role to this address.")] = None,
    redis_url: RedisUrl = "",
    data: Data = DEFAULT_DATA,
) -> None:
    """Print a new token. The first one closes the API to callers without."""
    if (role == Role.ANALYST) != bool(analyst):
        raise BadInput(f"--analyst: is needed with --role analyst and not with any other; the role here is {role}")
    with server(team, redis_url, data) as redis:
        until = None if expires is None else _expiry(expires, seconds(redis.time()))
        token, secret = tokens.add(redis, team, role, analyst or None, name, until, email or None)
    if email:
        say(f"Token {token.id} makes {email} {role} of {team}, through the sign-in proxy.")
        return
    say(f"Token {token.id} is for {team}, as {role}. It is not shown again.")
    print(secret)


@token_app.command("list")
def list_tokens(team: Team, redis_url: RedisUrl = "", data: Data = DEFAULT_DATA, as_json: Json = False) -> None:
    """List a team's tokens, by id."""
    with server(team, redis_url, data) as redis:
        found = tokens.of_team(redis, team).values()
    rows = [
        vars(token) | {"expires": token.expires and moment(token.expires).isoformat("T", "seconds")} for token in found
    ]
    show_rows(rows, ("id", "role", "analyst", "name", "email", "expires"), as_json)


@token_app.command("remove")
def remove_token(
    team: Team,
    token: Annotated[str, typer.Argument(help="Its id, or the token itself.")],
    redis_url: RedisUrl = "",
    data: Data = DEFAULT_DATA,
) -> None:
    """Revoke a token at once."""
    with server(team, redis_url, data) as redis:
        if not tokens.remove(redis, team, token):
            raise BadInput(f"team {team} has no such token; `evenhand token list {team}` gives the ids")


@webhook_app.command("add")
def add_webhook(
    team: Team,
    url: Annotated[str, typer.Argument(help="Where to post.")],
    redis_url: RedisUrl = "",
    data: Data = DEFAULT_DATA,
) -> None:
    """Send each revision from now on to a URL, and print the secret that signs them."""
    try:
        parsed = httpx.URL(url)
        if parsed.scheme not in ("http", "https") or not parsed.host or not 0 < (parsed.port or 1) < 65_536:
            raise httpx.InvalidURL(url)
    except (httpx.InvalidURL, UnicodeError):
        raise BadInput(f"URL: {quoted(url)} is not a web address; write it as https://HOST/PATH") from None
    with server(team, redis_url, data) as redis:
        endpoint = webhooks.add(redis, team, url)
    say(f"Webhook {endpoint.id} is added. Its secret is not shown again.")
    print(endpoint.secret)


@webhook_app.command("list")
def list_webhooks(team: Team, redis_url: RedisUrl = "", data: Data = DEFAULT_DATA, as_json: Json = False) -> None:
    """List a team's endpoints, and how delivery is going."""
    with server(team, redis_url, data) as redis:
        rows = [
            vars(endpoint)
            | {
                "url": str(httpx.URL(endpoint.url).copy_with(userinfo=b"", query=None)),
                "state": _state_of(endpoint),
            }
            for endpoint in webhooks.of_team(redis, team)
        ]
    show_rows(rows, ("id", "url", "state", "delivered", "last_error"), as_json)


@webhook_app.command("resume")
def resume_webhooks(team: Team, redis_url: RedisUrl = "", data: Data = DEFAULT_DATA) -> None:
    """Let an imported team post to its endpoints."""
    with server(team, redis_url, data) as redis:
        if not webhooks.resume(redis, team):
            say(f"Team {team} has no paused webhook.")


@webhook_app.command("remove")
def remove_webhook(
    team: Team,
    webhook: Annotated[str, typer.Argument(help="Its id or URL.")],
    redis_url: RedisUrl = "",
    data: Data = DEFAULT_DATA,
) -> None:
    """Stop sending to an endpoint."""
    with server(team, redis_url, data) as redis:
        if not webhooks.remove(redis, team, webhook):
            raise BadInput(f"team {team} has no such webhook; `evenhand webhook list {team}` gives the ids")


def export(
    team: Team,
    file: Annotated[Path, typer.Argument(help="Where to write it; - is standard output.")] = Path("-"),
    redis_url: RedisUrl = "",
    data: Data = DEFAULT_DATA,
) -> None:
    """Write out a whole team: its state, streams, tokens and webhooks. Keep the file secret."""
    from worker.store.transfer.exporting import export_team

    with server(team, redis_url, data) as redis:
        lines = export_team(redis, team)
        if str(file) == "-":
            sys.stdout.writelines(line + "\n" for line in lines)
        else:
            replace_private_file(file, lines)


def import_(
    team: Team,
    file: Annotated[Path, typer.Argument(help="An export; - is standard input.")] = Path("-"),
    restored: Annotated[
        bool, typer.Option("--restored", help="It is a backup, and readers may have seen later revisions.")
    ] = False,
    redis_url: RedisUrl = "",
    data: Data = DEFAULT_DATA,
) -> None:
    """Load an exported team into a server that does not have it."""
    from worker.store.transfer.importing import import_team

    with server(team, redis_url, data) as redis, rereadable_lines(file) as read_lines:
        endpoints = import_team(redis, team, read_lines, restored)
    say(f"Team {team} is imported.")
    if endpoints:
        say(f"Its webhooks are paused, in case this is a copy. `evenhand webhook resume {team}` starts them.")


def _expiry(text: str, now: float) -> float:
    """A date alone means the end of that day, here."""
    try:
        if span := re.fullmatch(r"(\d{1,6}(?:\.\d+)?) ?([smhdw]?)", text.strip()):
            until = now + float(span[1]) * _UNITS[span[2] or "d"]
        else:
            stated = datetime.fromisoformat(text.strip())
            until = (stated + timedelta(days=":" not in text)).timestamp()
    except (ValueError, OverflowError):
        raise BadInput(f"--expires: {quoted(text)} is not a time; write it as 90d, 12h or 2027-03-31") from None
    if not now < until < LATEST_TIME:
        raise BadInput(f"--expires: {quoted(text)} has passed, or is too far off; give a time to come, or leave it out")
    return until


def _state_of(endpoint: Endpoint) -> str:
    if endpoint.gone:
        return "gone"
    if endpoint.paused:
        return "paused"
    return "failing" if endpoint.failures else "ok"
