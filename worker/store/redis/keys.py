"""Every key that Evenhand uses."""

import re
from typing import Literal

from shared.fields import TEAM_PATTERN

SIGNALS = "evenhand:signals"  # stream: tells dispatchers that a team needs a look
TOKENS = "evenhand:tokens"  # hash: digest of a secret to its token
CLOSED = "evenhand:closed"  # set with the first token
WEBHOOKS = "evenhand:webhooks"  # set: TEAM/ID
RETENTION = "evenhand:retention"  # the seconds of history that a new team keeps
DELETED = "evenhand:deleted"  # hash: a deleted team's name to its last revision
ARCHIVE = "evenhand:archive"  # its address, with no password. While it is set, only what is archived is trimmed
ARCHIVE_WORKS = "evenhand:archive-works"  # it expires unless a worker goes on archiving without trouble
CHAIN_ENDS = "evenhand:chain-ends"  # hash: TEAM ORIGIN to the end of its chain in the archive. It outlasts the team
CHAIN_BREAKS = "evenhand:chain-breaks"  # hash: TEAM ORIGIN to a break that nobody has accepted
PROBE = "evenhand:probe"  # written to learn whether the server takes writes
CELERY_PREFIX = "evenhand:celery:"
EVENT_STREAMS = "evenhand:{*}:events"
_EVENT_STREAM = re.compile(rf"evenhand:\{{({TEAM_PATTERN})\}}:events".encode())

# Celery's queues.
EVENTS_QUEUE = "events"
SEARCH_QUEUE = "search"
WAKE_UPS = CELERY_PREFIX + EVENTS_QUEUE  # the list that Celery keeps that queue in

# While a team's lease lasts, no dispatcher wakes it again. If the wake-up is lost, the lease running out repeats it.
LEASE_SECONDS = 2.0

KeyType = Literal["string", "hash", "zset", "list", "stream"]
# All that a team is, by its name in `Keys`. An export holds these, and a commit checks their types.
LASTING: dict[str, KeyType] = {
    "head": "hash",
    "state": "hash",
    "finished": "hash",
    "counters": "hash",
    "webhooks": "hash",
    "sheets": "hash",
    "seen": "zset",
    "finished_at": "zset",
    "marks": "list",
    "retention": "string",
    "rejected": "stream",
    "set_aside": "stream",
    "events": "stream",
    "allocations": "stream",
    "ignored": "stream",
    "actions": "stream",
    "record": "stream",
}


def heartbeat(queue: str) -> str:
    return f"evenhand:heartbeat:{queue}"


def node(host: str) -> str:
    return f"evenhand:node:{host}"


def staging(import_id: str, part: str) -> str:
    """Where an import gathers a key before it takes its place."""
    return f"evenhand:import:{import_id}:{part}"


def team_of(event_stream: bytes) -> str | None:
    match = _EVENT_STREAM.fullmatch(event_stream)
    return match[1].decode() if match else None


class Keys:
    def __init__(self, team: str) -> None:
        prefix = f"evenhand:{{{team}}}:"
        # Public streams.
        self.events = prefix + "events"
        self.allocations = prefix + "allocations"  # an entry's id is REVISION-0
        self.rejected = prefix + "rejected"
        self.ignored = prefix + "ignored"
        # State.
        self.head = prefix + "head"  # hash: format, version and stream cursor
        self.state = prefix + "state"  # hash: TABLE:ID to record
        self.seen = prefix + "seen"  # sorted set: digests of events, by when they were applied
        self.finished = prefix + "finished"  # hash: task id to record
        self.finished_at = prefix + "finished-at"  # sorted set: task ids, by when they were closed
        self.marks = prefix + "marks"  # list: how far the streams had got, hour by hour
        self.retention = prefix + "retention"  # seconds
        self.actions = prefix + "actions"  # stream: people's decisions
        self.set_aside = prefix + "set-aside"  # stream: rejected and ignored events that a manager has yet to look at
        self.counters = prefix + "counters"  # hash: for the metrics
        self.webhooks = prefix + "webhooks"  # hash: id to endpoint
        self.sheets = prefix + "sheets"  # hash: the last sheet from each source, a field for each row
        self.record = prefix + "record"  # stream: the audit trail, on its way to the archive
        # These last an hour, and losing them only keeps an event from being undone.
        self.effects = prefix + "effects"  # stream: what each step's events changed
        self._rows_before = prefix + "rows-before:"
        # Losing any of these costs only time.
        self.journal = prefix + "journal"  # stream: the records that each commit changed
        self.result = prefix + "search-result"  # a search's result, waiting to be merged
        self.lease = prefix + "lease"  # a step is on its way
        self.archived = prefix + "archived"  # hash: how far the archive has read the audit trail, and its chain's end
        self.sampled = prefix + "sampled"  # the hour of the last forecast in the audit trail
        self.searching = prefix + "searching"  # a long search is running
        self.search_paused = prefix + "search-paused"  # its last search did not return
        self._replies = prefix + "reply:"
        # These outlast the team, whose record in the archive an erasure has still to reach.
        self.erasures = prefix + "erasures"  # hash: those that are begun and not finished
        self.erasing = prefix + "erasing"  # the run of `erase` whose turn it is

    def lasting(self) -> dict[str, str]:
        return {part: getattr(self, part) for part in LASTING}

    def reply(self, request: str) -> str:
        """A list: outcomes for a request that is waiting."""
        return self._replies + request

    def rows_before(self, undo_id: str) -> str:
        """A hash: the rows of the last sheets that a file replaced."""
        return self._rows_before + undo_id

    def stream_copy(self, run: str) -> str:
        """Where an erasure writes a stream afresh."""
        return f"{self.erasing}:{run}"

    def webhook_lease(self, id_: str) -> str:
        return f"{self.webhooks}:{id_}:lease"
