"""One attempt to deliver a revision, signed to the Standard Webhooks specification."""

import asyncio
import hashlib
import random
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import NamedTuple

import httpx
from standardwebhooks import Webhook

from worker.store.outbox import Message
from worker.store.webhooks import Endpoint

_TIMEOUT = 15.0
_FIRST_PAUSE = 0.5
_LONGEST_PAUSE = 300.0
_LONGEST_RETRY_AFTER = 86_400.0


class Answer(NamedTuple):
    outcome: str
    error: str | None = None
    retry_after: float = 0.0


async def attempt(http: httpx.AsyncClient, team: str, endpoint: Endpoint, message: Message) -> Answer:
    id_ = webhook_id(team, message)
    now = datetime.now(UTC)
    headers = {
        "content-type": "application/cloudevents+json",
        "webhook-id": id_,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": Webhook(endpoint.secret).sign(id_, now, message.event),
    }
    try:
        # The body of the answer is never read, so it can be neither huge nor endless.
        async with (
            asyncio.timeout(_TIMEOUT),
            http.stream("POST", endpoint.url, content=message.event, headers=headers) as answer,
        ):
            if answer.is_success:
                return Answer("delivered")
            outcome = "gone" if answer.status_code == 410 else "failed"
            return Answer(outcome, f"HTTP {answer.status_code}", retry_after(answer.headers.get("retry-after", "")))
    except (httpx.HTTPError, TimeoutError) as error:
        return Answer("failed", type(error).__name__)  # its text could hold the URL, and that a secret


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
