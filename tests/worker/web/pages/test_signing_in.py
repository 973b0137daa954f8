"""Links, and keeping the access that one has."""

import pytest
from playwright.sync_api import expect

from tests.support.builders import arrived, staffed
from tests.support.live import Service
from tests.support.pages import go_to, press, task
from tests.support.processes import until
from worker.store import tokens
from worker.store.tokens import Role

pytestmark = pytest.mark.long
TEAMS = ["fees", "nav"]


@pytest.fixture
def own_service(tmp_path):
    with Service(tmp_path) as service:
        for name in TEAMS:
            service.team(name).send(*staffed("a"), arrived(f"{name}-1"))
        yield service


def link(service, team, *holder):
    return f"{service.url}/teams/{team}#token={tokens.add(service.redis, team, *holder)[1]}"


def assert_opens_every_team(page, service):
    for name in TEAMS:
        page.goto(service.url)
        page.get_by_role("link", name=name, exact=True).click()
        expect(task(page, f"{name}-1")).to_be_visible()


def test_the_first_invitation_leaves_the_manager_every_team(page, browser, own_service):
    page.goto(f"{own_service.url}/teams/nav")
    go_to(page, "Access")
    press(page, "Invite someone")
    page.get_by_label("Who").select_option("manager")
    press(page, "Make a link")
    held = []
    page.route("**/tokens", lambda route: held.append(route) if route.request.method == "POST" else route.fallback())
    with page.expect_request(lambda request: request.method == "POST"):
        press(page, "Go on")
    # The board's next look is refused before the answer comes.
    with page.expect_response(lambda response: response.status == 401):
        until(lambda: page.title() and held)
        answer = held[0].fetch()
    held[0].fulfill(response=answer)
    theirs = page.get_by_role("textbox", name="Their link").input_value()
    own = page.get_by_label("Your own link").input_value()
    assert_opens_every_team(page, own_service)

    page.goto(theirs)  # to see that it works
    expect(task(page, "nav-1")).to_be_visible()
    assert_opens_every_team(page, own_service)

    with browser.new_context() as elsewhere:
        other = elsewhere.new_page()
        other.goto(theirs)
        expect(task(other, "nav-1")).to_be_visible()
        other.goto(f"{own_service.url}/teams/fees")
        expect(other.get_by_role("alert")).to_contain_text("not for team fees")
        other.goto(own)
        expect(task(other, "nav-1")).to_be_visible()
        assert_opens_every_team(other, own_service)
        press(other, "Sign out")
        expect(other.get_by_label("Link or token")).to_be_visible()
        assert other.evaluate("JSON.stringify([localStorage, sessionStorage])").count("evh_") == 0


def test_a_new_link_works_in_a_tab_that_was_refused(page, own_service):
    board = f"{own_service.url}/teams/nav"
    page.goto(link(own_service, "fees", Role.MANAGER))
    expect(task(page, "fees-1")).to_be_visible()
    page.goto(board)
    expect(page.get_by_role("alert")).to_contain_text("not for team nav")
    page.goto(first := link(own_service, "nav", Role.MANAGER))
    expect(task(page, "nav-1")).to_be_visible()

    page.goto(f"{board}#token=mistyped")
    expect(page.get_by_text("unknown, expired or revoked")).to_be_visible()
    assert_opens_every_team(page, own_service)

    assert tokens.remove(own_service.redis, "nav", first.partition("=")[2])
    expect(page.get_by_text("unknown, expired or revoked")).to_be_visible()
    expect(page.get_by_role("link", name="fees")).to_be_visible()
    page.goto(link(own_service, "nav", Role.ANALYST, "a"))
    expect(page.get_by_role("heading", name="My queue")).to_be_visible()
    new_tab = page.context.new_page()
    new_tab.goto(board)
    expect(new_tab.get_by_role("heading", name="My queue")).to_be_visible()
