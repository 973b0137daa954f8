"""One attempt to deliver a revision, signed to the Standard Webhooks specification."""

import asyncio
import hashlib
import random
import ssl
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import cache
from http.cookiejar import CookieJar, DefaultCookiePolicy
from typing import NamedTuple
from urllib.parse import urlsplit
from urllib.request import getproxies_environment, proxy_bypass_environment  # type: ignore[attr-defined]

import httpx
from standardwebhooks import Webhook

from worker.store.outbox import Message
from worker.store.webhooks import Endpoint

_TIMEOUT = 15.0
_DRAIN_SECONDS = 0.5
_DRAIN_BYTES = 65_536
_FIRST_PAUSE = 0.5
_LONGEST_PAUSE = 300.0
_LONGEST_RETRY_AFTER = 86_400.0


class Answer(NamedTuple):
    outcome: str
    error: str | None = None
    retry_after: float = 0.0


async def attempt(team: str, endpoint: Endpoint, message: Message) -> Answer:
    id_ = webhook_id(team, message)
    now = datetime.now(UTC)
    headers = {
        "content-type": "application/cloudevents+json",
        "webhook-id": id_,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": Webhook(endpoint.secret).sign(id_, now, message.event),
    }
    try:
        async with (
            asyncio.timeout(_TIMEOUT),
            _client().stream("POST", endpoint.url, content=message.event, headers=headers) as answer,
        ):
            await _drain(answer)
            if answer.is_success:
                return Answer("delivered")
            outcome = "gone" if answer.status_code == 410 else "failed"
            return Answer(outcome, f"HTTP {answer.status_code}", retry_after(answer.headers.get("retry-after", "")))
    except Exception as error:  # a proxy's library raises errors of its own
        return Answer("failed", _cause(error, endpoint.url))


@cache
def _client() -> httpx.AsyncClient:
    no_cookies = CookieJar(DefaultCookiePolicy(allowed_domains=[]))  # teams may share a host
    return httpx.AsyncClient(cookies=no_cookies, limits=httpx.Limits(max_connections=None), timeout=None)


async def _drain(answer: httpx.Response) -> None:
    """A connection is used again only if its answer was read to the end. One that is huge or slow is not worth it."""
    with suppress(TimeoutError, httpx.HTTPError):
        async with asyncio.timeout(_DRAIN_SECONDS):
            async for _ in answer.aiter_raw():
                if answer.num_bytes_downloaded > _DRAIN_BYTES:
                    return


def _cause(error: BaseException, url: str) -> str:
    """Never the error's own text, which could hold the URL or the proxy's, and those a secret."""
    name = type(error).__name__
    root = error
    while (earlier := root.__cause__ or root.__context__) and not isinstance(root, ssl.SSLError):
        root = earlier
    if isinstance(root, ssl.SSLCertVerificationError):
        return f"{name}: its certificate is not trusted ({root.verify_message}); put its authority in SSL_CERT_FILE"
    proxies = getproxies_environment()
    for scheme in (urlsplit(url).scheme, "all"):
        if scheme in proxies and not proxy_bypass_environment(urlsplit(url).hostname or "", proxies):
            kind = proxies[scheme].rpartition("://")[0] or "http"
            return f"{name}: through the {kind} proxy in {scheme.upper()}_PROXY; check it, or add the host to NO_PROXY"
    return name


def webhook_id(team: str, message: Message) -> str:
    """Receivers drop an id that they have seen, so the body is part of it: a restored team may reuse a number."""
    kind = "resync_" if message.is_resync else ""
    return f"{team}_{kind}{message.revision}_{hashlib.sha256(message.event.encode()).hexdigest()[:12]}"


def retry_after(header: str) -> float:
    try:
        wait = (
            float(header)
            if header.isdigit()
            else parsedate_to_datetime(header).timestamp() - datetime.now(UTC).timestamp()
        )
    except (ValueError, OverflowError):
        return 0.0
    return min(wait, _LONGEST_RETRY_AFTER)


def backoff(failures: int) -> float:
    return min(_FIRST_PAUSE * 2.0 ** min(failures - 1, 20), _LONGEST_PAUSE) * random.uniform(1, 1.25)
