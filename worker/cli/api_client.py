"""The command line's client of the HTTP API."""

import json
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import urlsplit

import httpx

from shared import limits
from shared.errors import BadInput, Unavailable, quoted
from shared.fields import team_name
from shared.outcomes import Accepted, Settled
from worker.cli.terminal import say

_ATTEMPTS = 5


class Client:
    def __init__(self, url: str, team: str, token: str = "") -> None:
        self._url = url = url.rstrip("/")
        try:
            parts = urlsplit(url)
            if parts.scheme not in ("http", "https") or not parts.hostname:
                raise ValueError(url)
            self._http = httpx.Client(
                base_url=f"{url}/v1/teams/{team_name(team)}",
                headers={b"Authorization": b"Bearer " + token.strip().encode()} if token else {},
                timeout=httpx.Timeout(60, connect=5),
                trust_env=parts.hostname not in ("127.0.0.1", "localhost", "::1"),
            )
        except (ValueError, httpx.InvalidURL) as error:
            if isinstance(error, BadInput):
                raise
            raise BadInput(f"--url: {quoted(url)} is not an address; write it as http://127.0.0.1:8000") from None

    def close(self) -> None:
        self._http.close()

    def get(self, route: str, **params: str) -> Any:
        return json.loads(self.fetch(route, **params))

    def fetch(self, route: str, **params: str) -> bytes:
        response = self._request("GET", route, params=params)
        if note := response.headers.get("Evenhand-Note"):
            say(note)
        return response.content

    def get_if_known(self, route: str) -> Any:
        """None if the team has had no events."""
        response = self._request("GET", route, or_status=httpx.codes.NOT_FOUND)
        return response.json() if response.is_success else None

    def post(self, route: str, body: bytes | None = None, **params: str) -> Any:
        return self._request("POST", route, content=body, params=params).json()

    def send(self, events: Iterable[bytes]) -> None:
        for batch in batches(events):
            self.send_batch(batch, wait=False)

    def send_batch(self, batch: bytes, wait: bool) -> Accepted:
        headers = {"Content-Type": "application/cloudevents-batch+json"}
        response = self._request("POST", "/events", content=batch, headers=headers, params={"wait": wait})
        return (Settled if response.status_code == httpx.codes.OK else Accepted).model_validate_json(response.content)

    def follow(self, after: int) -> Iterator[str]:
        """Each revision after that one, as JSON, reconnecting for as long as it takes."""
        connected = False
        while True:
            try:
                with (
                    self._reaching(),
                    self._http.stream("GET", "/allocations", params={"after": after}) as response,
                ):
                    self._check(response)
                    connected = True
                    for message in _messages(response):
                        after = int(message["id"])
                        yield message["data"]
            except Unavailable as error:
                if not connected:
                    raise
                say(f"Reconnecting: {error}")
            time.sleep(1)

    def _request(self, method: str, route: str, or_status: int | None = None, **options: Any) -> httpx.Response:
        for attempts_left in reversed(range(_ATTEMPTS)):
            with self._reaching():
                response = self._http.request(method, route, **options)
            if response.status_code not in (429, 503) or not attempts_left:
                break
            time.sleep(float(wait) if (wait := response.headers.get("Retry-After", "")).isdigit() else 1)
        if response.status_code != or_status:
            self._check(response)
        return response

    def _check(self, response: httpx.Response) -> None:
        if response.is_success:
            return
        response.read()
        if "problem+json" not in response.headers.get("Content-Type", ""):
            raise Unavailable(f"{self._url} answered {response.status_code} and may not be Evenhand; check --url")
        raise (Unavailable if response.status_code >= 429 else BadInput)(response.json()["detail"])

    @contextmanager
    def _reaching(self) -> Iterator[None]:
        try:
            yield
        except httpx.TransportError as error:
            raise Unavailable(
                f"cannot reach Evenhand at {self._url} ({error}); start it with `evenhand up`, or check --url"
            ) from None


def batches(events: Iterable[bytes]) -> Iterator[bytes]:
    batch: list[bytes] = []
    size = 1
    for event in events:
        if len(batch) == limits.REQUEST_EVENTS or size + len(event) + 1 > limits.REQUEST_BYTES:
            yield b"[" + b",".join(batch) + b"]"
            batch = []
            size = 1
        batch.append(event)
        size += len(event) + 1
    if batch:
        yield b"[" + b",".join(batch) + b"]"


def _messages(response: httpx.Response) -> Iterator[dict[str, str]]:
    """httpx's own line reader also splits at Unicode line separators, which ids and titles may hold."""
    pending = b""
    for chunk in response.iter_bytes():
        *messages, pending = (pending + chunk).split(b"\r\n\r\n")
        for message in messages:
            fields = dict(line.partition(": ")[::2] for line in message.decode().split("\r\n"))
            if "data" in fields:
                yield fields
