"""An operator's commands. They go straight to Redis, and need no token."""

import json
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import httpx
import typer
from redis import RedisError

from shared.errors import BadInput, Unavailable, quoted
from shared.fields import team_name
from worker.cli.options import DEFAULT_DATA, Data, Json, RedisUrl, Team
from worker.cli.terminal import printable, say
from worker.files.replacing import replace_private_file
from worker.files.text import rereadable_lines
from worker.store import teams, tokens, webhooks
from worker.store.client import Redis
from worker.store.connection import checked
from worker.store.tokens import Role
from worker.store.webhooks import Endpoint

team_app = typer.Typer(no_args_is_help=True, help="List and delete teams.")
token_app = typer.Typer(no_args_is_help=True, help="Add, list and revoke access tokens.")
webhook_app = typer.Typer(
    no_args_is_help=True, help="Add, list, resume and remove the endpoints that get each revision."
)


@contextmanager
def _server(team: str | None, redis_url: str, data: Path) -> Iterator[Redis]:
    if team is not None:
        team_name(team)
    if not redis_url and not (data / "redis.url").is_file():
        raise BadInput(f"there is no {data / 'redis.url'}; give --redis-url, or the --data of `evenhand up`")
    try:
        with checked(redis_url or (data / "redis.url").read_text().strip(), warn=False) as redis:
            yield redis
    except RedisError as error:
        raise Unavailable(f"Redis refused ({type(error).__name__}); check that it is up and has room") from None


@team_app.command("list")
def list_teams(redis_url: RedisUrl = "", data: Data = DEFAULT_DATA, as_json: Json = False) -> None:
    """List the teams on a server."""
    with _server(None, redis_url, data) as redis:
        _show([{"name": name} for name in teams.names(redis)], ("name",), as_json)


@team_app.command("delete")
def delete_team(
    team: Team,
    yes: Annotated[bool, typer.Option("--yes", help="Really do it.")] = False,
    redis_url: RedisUrl = "",
    data: Data = DEFAULT_DATA,
) -> None:
    """Delete a team for good, with its history, tokens and webhooks."""
    if not yes:
        raise BadInput(f"--yes: is needed, since deleting {team} cannot be undone; `evenhand export` makes a backup")
    with _server(team, redis_url, data) as redis:
        teams.delete(redis, team)
    say(f"Team {team} is deleted. A producer that still sends to it would start a new one.")


@token_app.command("add")
def add_token(
    team: Team,
    role: Annotated[Role, typer.Option(help="What the token may do.")],
    analyst: Annotated[str | None, typer.Option(help="Whose token it is, for the analyst role.")] = None,
    name: Annotated[str | None, typer.Option(help="Who holds it, for the history.")] = None,
    redis_url: RedisUrl = "",
    data: Data = DEFAULT_DATA,
) -> None:
    """Print a new token. The first one closes the API to callers without."""
    if (role == Role.ANALYST) != bool(analyst):
        raise BadInput(f"--analyst: is needed with --role analyst and not with any other; the role here is {role}")
    with _server(team, redis_url, data) as redis:
        token, secret = tokens.add(redis, team, role, analyst or None, name)
    say(f"Token {token.id} is for {team}, as {role}. It is not shown again.")
    print(secret)


@token_app.command("list")
def list_tokens(team: Team, redis_url: RedisUrl = "", data: Data = DEFAULT_DATA, as_json: Json = False) -> None:
    """List a team's tokens, by id."""
    with _server(team, redis_url, data) as redis:
        _show(
            [vars(token) for token in tokens.of_team(redis, team).values()], ("id", "role", "analyst", "name"), as_json
        )


@token_app.command("remove")
def remove_token(
    team: Team,
    token: Annotated[str, typer.Argument(help="Its id, or the token itself.")],
    redis_url: RedisUrl = "",
    data: Data = DEFAULT_DATA,
) -> None:
    """Revoke a token at once."""
    with _server(team, redis_url, data) as redis:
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
    with _server(team, redis_url, data) as redis:
        endpoint = webhooks.add(redis, team, url)
    say(f"Webhook {endpoint.id} is added. Its secret is not shown again.")
    print(endpoint.secret)


@webhook_app.command("list")
def list_webhooks(team: Team, redis_url: RedisUrl = "", data: Data = DEFAULT_DATA, as_json: Json = False) -> None:
    """List a team's endpoints, and how delivery is going."""
    with _server(team, redis_url, data) as redis:
        rows = [
            vars(endpoint)
            | {
                "url": str(httpx.URL(endpoint.url).copy_with(userinfo=b"", query=None)),
                "state": _state_of(endpoint),
            }
            for endpoint in webhooks.of_team(redis, team)
        ]
    _show(rows, ("id", "url", "state", "delivered", "last_error"), as_json)


@webhook_app.command("resume")
def resume_webhooks(team: Team, redis_url: RedisUrl = "", data: Data = DEFAULT_DATA) -> None:
    """Let an imported team post to its endpoints."""
    with _server(team, redis_url, data) as redis:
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
    with _server(team, redis_url, data) as redis:
        if not webhooks.remove(redis, team, webhook):
            raise BadInput(f"team {team} has no such webhook; `evenhand webhook list {team}` gives the ids")


def export(
    team: Team,
    file: Annotated[Path, typer.Argument(help="Where to write it; - is standard output.")] = Path("-"),
    redis_url: RedisUrl = "",
    data: Data = DEFAULT_DATA,
) -> None:
    """Write out a whole team: its state, streams, tokens and webhooks. Keep the file secret."""
    from worker.store.exporting import export_team

    with _server(team, redis_url, data) as redis:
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
    from worker.store.importing import import_team

    with _server(team, redis_url, data) as redis, rereadable_lines(file) as read_lines:
        endpoints = import_team(redis, team, read_lines, restored)
    say(f"Team {team} is imported.")
    if endpoints:
        say(f"Its webhooks are paused, in case this is a copy. `evenhand webhook resume {team}` starts them.")


def _state_of(endpoint: Endpoint) -> str:
    if endpoint.gone:
        return "gone"
    if endpoint.paused:
        return "paused"
    return "failing" if endpoint.failures else "ok"


def _show(rows: list[dict[str, Any]], columns: Sequence[str], as_json: bool) -> None:
    if as_json:
        print(json.dumps([{column: row[column] for column in columns} for row in rows]))
        return
    if not rows:
        say("There are none.")
    for row in rows:
        print("  ".join(printable(str(row[column])) for column in columns if row[column] is not None))
