"""Sheets sent to a team that is driven through the pure step."""

import io
import json
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import xlsxwriter

from scheduler.team.documents import known_to
from shared.outcomes import EventOutcome
from shared.sheets import LastSheet
from tests.support.builders import by_id
from tests.support.stepped import SteppedTeam
from worker.files.columns.known_columns import ROLES
from worker.files.columns.name_matching import Names
from worker.files.sync.sheet_sync import SyncOptions, compare_sheets, deliver
from worker.files.tables.dialect import Dialect
from worker.files.tables.text import Source, read_source
from worker.files.team_contents import File, read_contents

SAMPLES = Path(__file__).parents[1] / "worker/files/samples"
IN_UTC = Dialect(ZoneInfo("UTC"))


def source_of(sheet):
    """A sample's name, or a sheet's text or bytes."""
    if isinstance(sheet, str) and "\n" not in sheet:
        [path] = SAMPLES.glob(f"{sheet}[-.]*")
        return read_source(path)
    return Source(Path("f.csv"), sheet if isinstance(sheet, bytes) else sheet.encode())


def workbook_of(draw):
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        draw(book.add_worksheet())
    return content.getvalue()


class SheetTeam:
    def __init__(self, *sheets):
        self.stepped = SteppedTeam()
        self.stepped.wall = datetime.now(UTC).timestamp() + 60  # hours "from now" have begun
        self.state = self.stepped.mirror.team
        self.notices = []
        self.events = []  # the last sheet's
        self._kept = {}
        for sheet in ("types", *sheets):
            self.take(sheet)

    def take(self, sheet, dialect=IN_UTC, columns=(), ignored=(), means=(), **options):
        """Returns what became of the last kind of sheet in it."""
        self.notices.clear()
        self.events = []
        dialect = replace(dialect, notify=self.notices.append).told(ROLES, dict(columns), ignored, dict(means))
        known = known_to(self.state)
        contents = read_contents([File(source_of(sheet), dialect)], Names(known.types, known.analysts))
        chosen = SyncOptions(**options)
        return deliver(compare_sheets(contents, known, self.last_sheet, chosen), self, chosen).sheets[-1]

    def said(self, text):
        return any(text in notice for notice in self.notices)

    @property
    def tasks(self):
        return self.state.tasks

    def deferred(self):
        return {id_: task["reason"] for id_, task in by_id(self.stepped.plan()["deferred"]).items()}

    def hours(self, analyst, around="2035-03-19", zone=UTC):
        """Such as "19 09:00-17:00"."""
        moment = datetime.fromisoformat(around).replace(tzinfo=UTC).timestamp()
        windows = self.state.analysts[analyst].hours.windows(moment, self.state.rest)
        spans = ([datetime.fromtimestamp(end, zone) for end in w] for w in windows if abs(w[0] - moment) < 2e6)
        return [f"{start:%d %H:%M}-{end:%H:%M}" for start, end in spans]

    # What `deliver` asks of a team.
    def last_sheet(self, source):
        version, rows = self._kept.get(source, (0, {}))
        return LastSheet(version=version, rows=rows, closed=[id_ for id_ in rows if id_ in self.state.finished])

    def send(self, events):
        self.events = [json.loads(event) for event in events]
        self.stepped.send(*self.events)
        outcomes = (self.stepped.outcomes[event["id"]] for event in self.events)
        return [EventOutcome(source="", id="", outcome=outcome.name) for outcome in outcomes]

    def keep(self, source, rows, undo_id):
        version, kept = self._kept.get(source, (0, {}))
        self._kept[source] = version + 1, json.loads(json.dumps({k: v for k, v in (kept | rows).items() if v}))
