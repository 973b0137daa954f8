"""An erasure from beginning to end, and its preview, which goes over the same data with the same code."""

import secrets
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from pydantic_core import to_json

from shared.errors import BadInput, Unavailable, quoted
from worker.archive.database import Archive
from worker.erasure import from_archive, from_redis, old_copies, progress
from worker.erasure.identity import Identity, IdentityFinder
from worker.erasure.mentions import PSEUDONYM
from worker.erasure.progress import Turn, Unfinished
from worker.erasure.scrubbing import Findings, Scrubber
from worker.erasure.walker import Walker
from worker.store import inbox, teams
from worker.store.redis import keys
from worker.store.redis.commands import Redis
from worker.store.redis.connection import seconds
from worker.store.redis.keys import Keys

WaitFor = Callable[[Callable[[], object], str], None]  # a condition, and what to say if it never holds
NOT_YET_CHOSEN = "erased-00000000"  # the pseudonym in a preview
_ROUNDS = 5
_NO_WORKER = "no worker is applying events; start one"


@dataclass
class Report:
    """What an erasure would do, or did."""

    pseudonym: str
    names: list[str] = field(default_factory=list)
    is_on_the_team: bool = False
    was_at_its_last_stage: bool = False  # when it was cut off, so the pseudonym may be someone else's
    changed: Counter[str] = field(default_factory=Counter)  # records, by key; and rows, under "archive"
    revoked_tokens: list[str] = field(default_factory=list)
    renamed_tokens: list[str] = field(default_factory=list)
    findings: Findings = field(default_factory=Findings)
    other_teams: list[str] = field(default_factory=list)  # that have someone with this id
    unfinished: list[str] = field(default_factory=list)  # the ids of others whose erasure was cut off
    copies: list[str] = field(default_factory=list)  # where some may remain


@dataclass
class Erasure:
    redis: Redis
    archive: Archive | None
    team: str
    analyst: str
    names: Sequence[str] = ()  # beside those that are stored
    also: Sequence[str] = ()  # as in Scrubber

    def preview(self) -> Report:
        identity, erasure = self._prepare(NOT_YET_CHOSEN)
        if not self._is_needed(identity, erasure):
            raise self._nobody(identity)
        return self._survey(identity, erasure)

    def carry_out(self, wait_for: WaitFor) -> Report:
        """Redis goes before the archive, or that could take them from there again."""
        if teams.exists(self.redis, self.team):
            self._wait_for_events(wait_for)
        identity, erasure = self._prepare(f"erased-{secrets.token_hex(4)}")
        if not self._is_needed(identity, erasure):
            return self._finish_another(identity)
        report = self._survey(identity, erasure)
        turn = Turn(self.redis, self.team)
        turn.note(erasure)
        scrubber = Scrubber(identity, erasure.pseudonym, erasure.also)
        report.changed = self._erase_from_redis(turn, scrubber, wait_for)
        if self.archive:
            report.changed["archive"] = from_archive.erase(
                self.archive, self.team, scrubber, seconds(self.redis.time())
            )
        turn.note(Unfinished(erasure.pseudonym))  # or else the note would put their name in Redis's new files
        report.copies = self._drop_old_copies(turn)
        return report

    def _prepare(self, new_pseudonym: str) -> tuple[Identity, Unfinished]:
        if PSEUDONYM.fullmatch(self.analyst):
            new_pseudonym = self.analyst
        erasure = self._begun() or Unfinished(new_pseudonym, self.analyst)
        finder = IdentityFinder(self.analyst)
        self._count(finder)
        identity = finder.identity
        identity.names.update(erasure.names, self.names)
        erasure.names = sorted(identity.names)
        erasure.also = sorted({*erasure.also, *self.also})
        return identity, erasure

    def _begun(self) -> Unfinished | None:
        return next((each for each in progress.unfinished(self.redis, self.team) if each.analyst == self.analyst), None)

    def _is_needed(self, identity: Identity, erasure: Unfinished) -> bool:
        if identity.is_known or self._begun():
            return True
        if not (self.names or self.also):
            return False
        return bool(self._count(Scrubber(identity, erasure.pseudonym, erasure.also)))

    def _nobody(self, identity: Identity) -> BadInput:
        remedy = "they may be erased already, or else give their id and not their name"
        for id_, names in sorted(identity.colleagues.items()):
            if self.analyst.lower() in map(str.lower, (id_, *names)):
                remedy = f"did you mean the id {quoted(id_)}?"
        return BadInput(f"team {self.team} has nothing of {quoted(self.analyst)}; {remedy}")

    def _finish_another(self, identity: Identity) -> Report:
        """One that was cut off at its last stage no longer says whose it was."""
        nameless = self._nameless()
        if not nameless:
            raise self._nobody(identity)
        copies = self._drop_old_copies(Turn(self.redis, self.team))
        return Report(nameless[0], was_at_its_last_stage=True, copies=copies)

    def _nameless(self) -> list[str]:
        return [each.pseudonym for each in progress.unfinished(self.redis, self.team) if each.analyst is None]

    def _count(self, walker: Walker) -> Counter[str]:
        counts = from_redis.survey(self.redis, self.team, walker)
        if self.archive:
            counts["archive"] = from_archive.survey(self.archive, self.team, walker)
        return +counts

    def _survey(self, identity: Identity, erasure: Unfinished) -> Report:
        scrubber = Scrubber(identity, erasure.pseudonym, erasure.also)
        report = Report(erasure.pseudonym, erasure.names, changed=self._count(scrubber), findings=scrubber.findings)
        begun = self._begun()
        for choice in self.also:
            if choice not in scrubber.findings.choices_met and not (begun and choice in begun.also):
                raise BadInput(
                    f"--also: {quoted(choice)} is in no text that can be replaced;"
                    " give a code or a word from the list that `erase` shows without --yes"
                )
        report.is_on_the_team = from_redis.is_on_the_team(self.redis, self.team, self.analyst)
        for before, after in from_redis.changed_tokens(self.redis, self.team, scrubber).values():
            if from_redis.is_revoked(before, after):
                report.revoked_tokens.append(before.id)
            else:
                report.renamed_tokens.append(before.id)
        report.other_teams = self._other_teams()
        others = (each.analyst for each in progress.unfinished(self.redis, self.team))
        report.unfinished = [analyst for analyst in others if analyst and analyst != self.analyst]
        return report

    def _other_teams(self) -> list[str]:
        found = set()
        for name in teams.names(self.redis):
            if any(self.redis.hmget(Keys(name).state, [f"analyst:{self.analyst}", f"departed:{self.analyst}"])):
                found.add(name)
        if self.archive:
            found.update(from_archive.other_teams_with(self.archive, self.team, self.analyst))
        return sorted(found - {self.team})

    def _erase_from_redis(self, turn: Turn, scrubber: Scrubber, wait_for: WaitFor) -> Counter[str]:
        """Until a look finds nothing, since events and steps may name them again meanwhile."""
        changed = Counter[str]()
        for number in range(_ROUNDS):
            self._see_off(wait_for)
            surveyed = from_redis.survey(self.redis, self.team, scrubber)
            if number and not surveyed:
                return changed
            changed += from_redis.erase(turn, scrubber, surveyed, with_deleted=number == 0)
        raise Unavailable(f"new events keep naming {quoted(self.analyst)}; stop what sends them, and run this again")

    def _see_off(self, wait_for: WaitFor) -> None:
        self._wait_for_events(wait_for)
        if from_redis.is_on_the_team(self.redis, self.team, self.analyst):
            envelope = {"specversion": "1.0", "id": secrets.token_hex(16), "source": "evenhand-erase"}
            removal = envelope | {"type": "evenhand.analyst.removed", "data": {"id": self.analyst}}
            inbox.append(self.redis, self.team, [to_json(removal)])
            self._wait_for_events(wait_for)
        wait_for(
            lambda: self._is_back() or not from_redis.has_a_queue(self.redis, self.team, self.analyst),
            "their work is not handed on yet; run this again",
        )
        # A search that began while they were on the team has their id in its result.
        if number := self._search_under_way():
            wait_for(lambda: self._search_under_way() != number, "a search has yet to finish; run this again")

    def _is_back(self) -> bool:
        return from_redis.is_on_the_team(self.redis, self.team, self.analyst)

    def _search_under_way(self) -> int | None:
        if self.redis.exists(Keys(self.team).search_paused):
            return None
        state = inbox.progress(self.redis, self.team)
        if state and (request := state[0].search.request):
            return request.number
        return None

    def _wait_for_events(self, wait_for: WaitFor) -> None:
        if last := self.redis.xrevrange(Keys(self.team).events, count=1):
            wait_for(lambda: inbox.has_applied(self.redis, self.team, last[0][0]), _NO_WORKER)

    def _drop_old_copies(self, turn: Turn) -> list[str]:
        pseudonyms = self._nameless()
        copies = old_copies.drop_from_redis(self.redis)
        if self.archive:
            copies += old_copies.drop_from_the_archive(self.archive)
        if any(self.redis.scan_iter(match=keys.staging("*", "*"), count=10_000)):
            copies.append(f"What an import has left under {keys.staging('*', '*')}, for up to a day.")
        turn.end(pseudonyms)
        return copies
