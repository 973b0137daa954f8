"""What each stored text holds, said in its type. An erasure goes by these marks, and a test asks for one on each.

A mark covers all the text beneath it, so `Person[Ids]` is a list of people. It changes nothing about validation.
"""

from enum import Enum, auto
from typing import Annotated, TypeVar

T = TypeVar("T")


class Holds(Enum):
    PERSON = auto()
    OWNER = auto()
    PERSON_NAME = auto()
    PRIVATE = auto()
    SENDER = auto()
    TAGGED = auto()
    PROSE = auto()
    MESSAGE = auto()
    LABEL = auto()
    KEY = auto()
    PLAIN = auto()
    NESTED = auto()


Person = Annotated[T, Holds.PERSON]  # an analyst's id
Owner = Annotated[T, Holds.OWNER]  # the same, where all else in the record is about them and goes with them
PersonName = Annotated[T, Holds.PERSON_NAME]  # the name or email address of the record's person
Private = Annotated[T, Holds.PRIVATE]  # of any type: it goes with the record's person, so it needs a default
Sender = Annotated[T, Holds.SENDER]  # who did something: an id, a name, an email address or an event's source
Tagged = Annotated[T, Holds.TAGGED]  # WORD:ID, which is an analyst's id after one of PERSON_TAGS
Prose = Annotated[T, Holds.PROSE]  # users' free text
Message = Annotated[T, Holds.MESSAGE]  # a sentence of Evenhand's, which may name people by id
Label = Annotated[T, Holds.LABEL]  # a fund's name or a link, where even a full name may be someone else's
Key = Annotated[T, Holds.KEY]  # the id of a task, fund, type or qualification, which other systems go by
Plain = Annotated[T, Holds.PLAIN]  # Evenhand's own words and numbers, which name nobody
Nested = Annotated[T, Holds.NESTED]  # a document of its own; worker/erasure/stored_models.py says which

PERSON_TAGS = ("analyst", "declined")
