"""Other tools' exports, and lists of tasks as teams keep them. Every row is made up."""

from datetime import UTC, datetime

import pytest

from shared.errors import BadInput
from tests.support.sheets import SheetTeam, workbook_of

END_OF_THE_19TH = datetime(2035, 3, 19, 23, 59, 59, tzinfo=UTC).timestamp()
FIVE_ON_THE_19TH = datetime(2035, 3, 19, 17, tzinfo=UTC).timestamp()
# In each, 1 is open, urgent, due on the 19th and of type price; 2 is waiting; 3 is closed.
EXPORTS = {
    "Jira": "Summary,Issue key,Issue id,Issue Type,Status,Status Category,Priority,Resolution,"
    "Created,Resolved,Due date,"
    "Labels,Labels,Custom field (Fund),Progress,Inward issue link (Blocks),Comment,Comment\n"
    "Stale,1,91,Price,UAT,In Progress,Highest,,15/Mar/35 9:00 AM,,19/Mar/35 12:00 AM,a,b,F1,x,ELSEWHERE-1,one,two\n"
    "Wire,2,92,cash,Waiting for customer,In Progress,Medium,,15/Mar/35 9:00 AM,,,,,,,,,\n"
    "Old,3,93,Epic,Shipped,Done,Whatever,Done,15/Mar/35 9:00 AM,15/Mar/35 4:00 PM,never,,,,,,,\n",
    "Jira in Spanish": "Resumen,Clave de incidencia,Tipo de Incidencia,Estado,Prioridad,Resuelta,Fecha de vencimiento\n"
    "Stale,1,price,En curso,Highest,,19/mar./35 12:00 a. m.\nWire,2,cash,En espera,Media,,19/abr/35 12:00 AM\n"
    "Old,3,cash,Finalizada,Low,15/ene/35 4:00 PM,\n",
    "ServiceNow": "Number,Opened,Short description,Priority,State,Category,Assignment group,Due date,Active\n"
    "1,13/03/2035 09:00:00,Stale,1 - Critical,New,price,Ops,19/03/2035 23:59:59,true\n"
    "2,13/03/2035 09:00:00,Wire,4 - Low,On Hold,cash,Ops,,true\n"
    "3,13/03/2035 09:00:00,Old,5 - Planning,New,cash,Ops,,true\n"
    "3,13/03/2035 09:00:00,Old,5 - Planning,Closed Complete,cash,Ops,,false\n",
    "Freshdesk": "Ticket ID,Subject,Status,Priority,Source,Type,Agent,Group,Created time,Due by Time,Resolved time\n"
    "1,Stale,Open,Urgent,Email,price,No Agent,Ops,2035-03-15 09:00:00,2035-03-19 23:59:59,\n"
    "2,Wire,Pending,Low,Email,,No Agent,Ops,2035-03-15 09:00:00,2035-03-19 17:00:00,\n"
    "3,Old,Resolved,Low,Email,cash,a1,Ops,2035-03-15 09:00:00,2035-03-19 17:00:00,2035-03-15 10:00:00\n",
    "Zendesk": "Summation column,Id,Requester,Assignee,Group,Subject,Tags,Status,Priority,"
    "Ticket type,Due date,Solved at\n"
    "1,1,R,,Ops,Stale,,New,Urgent,price,2035-03-19,\n1,2,R,,Ops,Wire,,Hold,-,-,,\n"
    "1,3,R,a1,Ops,Old,,Solved,Low,Question,,2035-03-15 10:00\n",
    "Asana": "Task ID,Created At,Completed At,Last Modified,Name,Section/Column,Assignee,Due Date,"
    "Tags,Projects,Priority\n"
    "1,2035-03-01,,2035-03-02,Stale,To do,,2035-03-19,,Price,High\n2,2035-03-01,,2035-03-02,Wire,Blocked,,,,Cash,\n"
    "3,2035-03-01,2035-03-02,2035-03-02,Old,To do,,,,Cash,\n",
    "Planner": "Plan name,NAV\nDate of export,03/15/2035\n\n"
    "Task ID,Task Name,Bucket Name,Progress,Priority,Assigned To,Created Date,Due Date,Late,Completed Date,On hold\n"
    "1,Stale,Price,Not started,Urgent,,03/01/2035,03/19/2035,false,,\n"
    "2,Wire,Cash,In progress,Medium,,03/01/2035,,false,,yes\n"
    "3,Old,Cash,Completed,Low,,03/01/2035,,false,03/02/2035,\n",
}


@pytest.mark.parametrize("tool", EXPORTS)
def test_an_export_loads_as_it_is(tool):
    team = SheetTeam("people", EXPORTS[tool])
    first = team.tasks["1"]
    assert (first.title, first.type, first.priority, first.due) == ("Stale", "price", 1, END_OF_THE_19TH)
    assert (team.tasks.keys(), team.deferred()) == ({"1", "2"}, {"2": "on_hold"})
    assert first.group == ("F1" if tool == "Jira" else None), "a helpdesk's Group is not a fund"


@pytest.mark.parametrize(
    ("sample", "expected"),
    [
        ("01", {"K-1": {"priority": 2}}),
        ("06a", {"OPS-1": {"type": "price", "priority": 2, "due": END_OF_THE_19TH, "labels": ("nav",)}}),
        ("06b", {"INC0000001": {"type": "price", "priority": 3, "title": "Stale price"}}),
        ("07", {"K-1": {"pinned_to": None}, "K-2": {}}),
        ("08a", {"K-1": {"progress": 0}}),
        ("09", {"K-1": {"priority": 2}, "K-2": {"priority": 3}}),
        ("10", {"K-1": {"due": END_OF_THE_19TH}}),
        ("11", {"K-1": {"due": FIVE_ON_THE_19TH}}),
        ("30", {"K-1": {}, "K-2": {}}),
        ("31", {"K-1": {"type": "price"}}),
        ("32", {"K-1": {}}),
    ],
)
def test_samples(sample, expected):
    tasks = SheetTeam("people", sample).tasks
    assert {
        id_: {name: getattr(task, name) for name in expected.get(id_, ())} for id_, task in tasks.items()
    } == expected


def test_what_is_hidden_or_not_followed_is_named():
    team = SheetTeam("people")
    for sample, notice in [
        ("30", "[Last month]: is a hidden tab"),
        ("32", "1 hidden row"),
        ("07", "pinned_to='Assignee'"),
    ]:
        team.take(sample)
        assert team.said(notice)
    team.take("07", columns={"pinned_to": "Assignee"})
    assert team.tasks["K-1"].pinned_to == "a1"


def test_a_merged_cell_is_in_each_of_its_rows():
    def draw(tab):
        tab.merge_range(0, 0, 0, 2, "Checks")
        for row, id_ in enumerate(["id", "x", "y"], start=1):
            tab.write(row, 0, id_)
        tab.write(1, 1, "type")
        tab.merge_range(2, 1, 3, 1, "cash")

    assert [task.type for task in SheetTeam(workbook_of(draw)).tasks.values()] == ["cash", "cash"]


@pytest.mark.parametrize(
    ("sheet", "message", "way_on"),
    [
        ("34", "row 2, column 'complexity': '#.*' is a formula's error", {"ignored": ["priority", "complexity"]}),
        ("id,type,priorty\nx,price,1\n", "--column priority='priorty'", {"columns": {"priority": "priorty"}}),
        ("id,type,Stage\nx,price,Open\ny,price,Done\n", "--column status='Stage'", {"columns": {"status": "Stage"}}),
        ("id,type,SLA\nx,price,2035-03-19\n", "--column due='SLA'.*--ignore 'SLA'", {"ignored": ["SLA"]}),
        ("id,type,priority\nx,price,ASAP\n", "--means", {"means": {"asap": "1"}}),
        ("Check,Queue,Notes\nx,price,\n", "--column id=NAME", {"columns": {"id": "Check", "type": "Queue"}}),
    ],
)
def test_no_refusal_is_a_dead_end(sheet, message, way_on):
    team = SheetTeam()
    with pytest.raises(BadInput, match=message):
        team.take(sheet)
    assert len(team.take(sheet, **way_on).new) == 1


def test_an_unknown_status_is_named_and_can_be_explained():
    team = SheetTeam("id,type,status\nx,price,Shipped\n")
    assert team.said("--means 'Shipped=done'")
    assert team.take("id,type,status\nx,price,Shipped\n", means={"Shipped": "done"}).closed == ["x"]


@pytest.mark.parametrize("sheet", ["26a", b"PK\x03\x04 not a workbook", b"\xd0\xcf\x11\xe0" + bytes(600)])
def test_what_cannot_be_read_says_how_to_save_it(sheet):
    with pytest.raises(BadInput, match="xlsx"):
        SheetTeam(sheet)


def test_a_check_of_a_row_that_is_closed_already_is_ready_and_not_for_its_maker():
    team = SheetTeam("people", "id,type,status,assignee,checks\nmade,price,Done,a1,\nx,price,Open,,made\n")
    assert (team.state.assignee, team.tasks["x"].not_by) == ({"x": "a2"}, ("a1",))
