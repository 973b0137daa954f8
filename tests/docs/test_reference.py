"""The reference pages name everything that there is, and their examples are what the product gives."""

import json
import re
from pathlib import Path
from typing import get_args

import pytest

from scheduler import solve
from shared.events import EVENT_TYPES, PAYLOADS
from shared.plan import Reason
from shared.revision import AllocationRevised, SearchCause
from shared.settings import Settings
from tests.docs import commands_page

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"


def explained(page):
    """The names in a table's first column, in rows whose last column says something."""
    rows = [line.strip("|").split(" | ") for line in (DOCS / page).read_text().splitlines() if line.startswith("| ")]
    return {name for row in rows if len(row[-1].split()) > 1 for name in re.findall("`(.+?)`", row[0])}


def examples(page):
    return [json.loads(text) for text in re.findall(r"```json\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)]


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("settings.md", Settings.model_fields),
        ("events.md", [name.removeprefix("evenhand.") for name in PAYLOADS]),
        ("events.md", [*(each.cause for each in EVENT_TYPES.values()), *get_args(SearchCause)]),
        ("documents.md", get_args(Reason)),
    ],
    ids=["settings", "events", "causes", "reasons"],
)
def test_each_name_is_explained(page, names):
    assert set(names) - explained(page) == set()


def test_the_command_reference_is_current():
    assert commands_page.PAGE.read_text() == commands_page.page(), "run make docs"


def test_the_example_plan_is_the_example_problems():
    problem, plan = examples("documents.md")
    found = json.loads(solve(problem, generations=1).model_dump_json(), parse_float=lambda text: round(float(text), 2))
    assert found | {"search": plan["search"]} == plan


def test_the_example_revision_has_every_field():
    revised = examples("events.md")[-1]
    assert AllocationRevised.model_validate(revised).model_dump(mode="json") == revised


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(DOCS.glob("*.md"))], ids=lambda path: path.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
