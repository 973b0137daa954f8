"""What passes between the service and a reader of a team's sheets."""

from typing import Annotated, Any

from pydantic import BaseModel, Field

from shared import limits
from shared.fields import Document
from shared.outcomes import EventOutcome

FILE_SOURCE = "evenhand-file"  # of the events that sheets lead to
UndoId = Annotated[str, Field(pattern=r"^[\w-]{0,64}$")]
Cells = dict[str, Any]  # one row, as it was understood


class OpenTask(BaseModel):
    analyst: str | None = None  # who has it
    changed: list[str] = []  # the fields that events have set since it arrived


class Known(BaseModel):
    """What a sheet's names are matched to."""

    types: list[str] = []
    analysts: dict[str, str | None] = {}  # each one's name
    open: dict[str, OpenTask] = {}
    is_current: bool = True  # whether every stored event has been applied


class LastSheet(BaseModel):
    version: int = 0
    rows: dict[str, Cells] = {}
    closed: list[str] = []  # those of its tasks that the team remembers as finished


class KeptRows(Document):
    """Null forgets a row."""

    rows: Annotated[dict[str, Cells | None], Field(max_length=limits.REQUEST_EVENTS)]


class ColumnRead(BaseModel):
    heading: str
    role: str | None
    samples: list[str]


class TableRead(BaseModel):
    file: str
    name: str
    kind: str
    tool: str | None
    rows: int
    columns: list[ColumnRead]


class SheetResult(BaseModel):
    """What became of one kind of sheet's rows, each by its name."""

    kind: str
    new: list[str] = []
    changed: list[str] = []
    reopened: list[str] = []
    closed: list[str] = []
    refused: list[str] = []
    missing: list[str] = []  # in the last sheet and not in this one, and left as they are
    finished_here: list[str] = []  # open in the sheet, but finished since
    unchanged: int = 0


class Delivered(BaseModel):
    sheets: list[SheetResult]
    events: int
    outcomes: list[EventOutcome]  # of the first so many
