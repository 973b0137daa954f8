import pytest
from playwright.sync_api import expect

from tests.support.builders import at, event, staffed
from tests.support.pages import go_to, notice, press, show, submit

pytestmark = pytest.mark.long


def test_a_name_in_use_is_refused_and_nothing_is_overwritten(page, team):
    def refused(label, name, button, said):
        page.get_by_role("dialog").get_by_label(label).fill(name)
        press(page, button)
        expect(notice(page)).to_contain_text(said)

    fund = event("group.updated", id="F", name="Global Bond", due=at(4))
    people = [event("analyst.updated", id="a", name="Ann"), event("analyst.removed", id="b")]
    show(page, team, *staffed("a", "b"), fund, *people)
    applied = team.status()["applied"]

    press(page, "Add fund")
    refused("Id, as its tasks", " F ", "Save", "The fund F exists already")
    page.get_by_label("Name").fill("Global Bond")
    refused("Id, as its tasks", "G", "Save", "The fund Global Bond exists already")
    press(page, "Close")

    go_to(page, "Types")
    press(page, "Add a type")
    page.get_by_label("Minutes that one usually takes").fill("5")
    refused("Name", "check ", "Save", "The type check exists already")
    press(page, "Close")

    go_to(page, "People")
    press(page, "Add a person")
    refused("Name", "b", "Add", "b exists already, as a leaver")
    refused("Name", "Ann", "Add", "Ann is on the team already")
    assert team.status()["applied"] == applied

    page.get_by_label("Id in your other tools").fill("ann2")
    submit(page, "Add")
    assert [person["profile"]["id"] for person in team.get("setup")["people"]] == ["a", "ann2"]
