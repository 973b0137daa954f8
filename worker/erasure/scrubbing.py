"""Taking one person out of stored data. Their id becomes a pseudonym, so that the counts still add up."""

import hashlib
from collections.abc import Collection
from dataclasses import dataclass, field

from shared.personal import Holds
from worker.erasure.identity import Identity
from worker.erasure.mentions import PSEUDONYM, Found, Mentions, Place, has_word, replaced
from worker.erasure.walker import Walker

MOST_NOTED = 10_000  # texts of each kind; an id such as "a" is in very many
_CODE_LENGTH = 8


@dataclass
class Doubt:
    """A text that may name them."""

    code: str
    field: str
    text: str
    word: str  # the first that raised the doubt
    holds: Holds

    @property
    def can_be_replaced(self) -> bool:
        return self.holds is not Holds.KEY


@dataclass
class Findings:
    rewordings: dict[str, str] = field(default_factory=dict)  # users' texts, before and after
    doubts: dict[str, Doubt] = field(default_factory=dict)  # by code
    is_cut_short: bool = False
    choices_met: set[str] = field(default_factory=set)


class Scrubber(Walker):
    def __init__(self, identity: Identity, pseudonym: str, also: Collection[str] = ()) -> None:
        """`also` has the codes of doubtful texts that a person says are them, and words that always are."""
        super().__init__(identity.analyst)
        self.pseudonym = pseudonym
        self.findings = Findings()
        self.ids_replaced = 0
        self._also = also
        self._mentions = Mentions(identity, also)

    def may_matter(self, document: str) -> bool:
        return self.analyst in document or self._mentions.may_be_in(document)

    def text(self, holds: Holds, text: str, field: str) -> str:
        if holds in (Holds.PERSON, Holds.OWNER):
            return self._id(text)
        if not self.may_matter(text):
            return text
        if holds in (Holds.SENDER, Holds.PERSON_NAME) and text in self._mentions.sender_names:
            return self.pseudonym
        found = self._mentions.find(text, is_a_message=holds is Holds.MESSAGE)
        if holds in (Holds.LABEL, Holds.KEY):
            found = Found([], sorted(found.certain + found.doubtful))
        after = replaced(text, found.certain + self._chosen(holds, text, field, found), self.pseudonym)
        if after != text and holds is not Holds.MESSAGE and self._has_room(self.findings.rewordings):
            self.findings.rewordings[text] = after
        return after

    def _id(self, id_: str) -> str:
        if id_ != self.analyst or id_ == self.pseudonym:
            return id_
        self.ids_replaced += 1
        return self.pseudonym

    def _chosen(self, holds: Holds, text: str, field: str, found: Found) -> list[Place]:
        """The doubtful places that a person has said are them. If any other is left, the text is listed."""
        if not found.doubtful:
            return []
        chosen = []
        left = []
        for start, end in found.doubtful:
            words = {word for word in self._also if holds is not Holds.KEY and has_word(text[start:end], word)}
            self.findings.choices_met |= words
            if words:
                chosen.append((start, end))
            else:
                left.append((start, end))
        if not left:
            return chosen
        remaining = replaced(text, found.certain + chosen, self.pseudonym)
        code = _code_of(remaining, holds)
        if code in self._also and holds is not Holds.KEY:
            self.findings.choices_met.add(code)
            return found.doubtful
        if code not in self.findings.doubts and self._has_room(self.findings.doubts):
            self.findings.doubts[code] = Doubt(code, field, remaining, text[slice(*left[0])], holds)
        return chosen

    def _has_room(self, noted: Collection[str]) -> bool:
        if len(noted) < MOST_NOTED:
            return True
        self.findings.is_cut_short = True
        return False


def _code_of(text: str, holds: Holds) -> str:
    """It is the same in a preview, in the erasure and after it, whatever the pseudonym."""
    digested = f"{holds is Holds.KEY} {PSEUDONYM.sub('', text)}"
    return hashlib.sha256(digested.encode(errors="surrogatepass")).hexdigest()[:_CODE_LENGTH]
