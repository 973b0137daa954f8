"""What a person has been called, and who or what else goes by the same words."""

from dataclasses import dataclass, field

from shared.personal import Holds
from worker.erasure.shapes import texts_in
from worker.erasure.stored_models import EVERY_SHAPE
from worker.erasure.walker import Walker

_NAME_FIELDS = {
    f'"{name}"' for shape in EVERY_SHAPE for _, name, holds in texts_in(shape) if holds is Holds.PERSON_NAME
}


@dataclass
class Identity:
    analyst: str
    names: set[str] = field(default_factory=set)  # with email addresses
    is_known: bool = False  # whether any record has their id
    is_also_a_key: bool = False  # whether a task, a fund or a type has the same id
    colleagues: dict[str, set[str]] = field(default_factory=dict)  # the names of each, by id
    token_holders: set[str] = field(default_factory=set)  # names that go with no analyst


class IdentityFinder(Walker):
    def __init__(self, analyst: str) -> None:
        super().__init__(analyst)
        self.identity = Identity(analyst)

    def may_matter(self, document: str) -> bool:
        return self.analyst in document or any(name in document for name in _NAME_FIELDS)

    def text(self, holds: Holds, text: str, field: str) -> str:
        is_a_person = holds in (Holds.PERSON, Holds.OWNER)
        if text == self.analyst:
            self.identity.is_known |= is_a_person
            self.identity.is_also_a_key |= holds is Holds.KEY
        elif is_a_person:
            self.identity.colleagues.setdefault(text, set())
        return text

    def meet_name(self, name: str, whose: str | None) -> None:
        name = name.strip()
        if not name:
            return
        if whose == self.analyst:
            self.identity.names.add(name)
        elif whose:
            self.identity.colleagues.setdefault(whose, set()).add(name)
        else:
            self.identity.token_holders.add(name)
