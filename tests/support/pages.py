"""Short ways to drive the pages."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.builders import by_id


def show(page, team, *events):
    plan = team.send(*events)
    page.goto(f"{team.service.url}/teams/{team.name}")
    return plan


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def submit(page, name):
    """Press a dialog's button, and wait until that has had its effect."""
    page.get_by_role("dialog").get_by_role("button", name=name, exact=True).click()
    expect(page.get_by_role("dialog")).to_have_count(0)


def go_to(page, screen):
    page.get_by_role("navigation").get_by_role("link", name=screen).click()
    expect(
        page.get_by_role("region", name="How the day stands") if screen == "Today" else heading(page, screen)
    ).to_be_visible()


def notice(page):
    return page.locator(".notice")


def drop(page, name, text):
    go_to(page, "Files")
    page.get_by_label("Drop files here").set_input_files(
        {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    )


def lose_next_reply(page, path):
    """The request goes through, and the page never hears of it."""

    def lose(route):
        route.fetch()
        route.abort()

    page.route(f"**/{path}*", lose, times=1)


def open_tasks(team):
    return by_id(team.get("problem")["tasks"])


def finishers(team):
    return {task["id"]: task["analyst"] for task in team.get("finished")}


def heading(page, text):
    return page.get_by_role("heading", level=2, name=text)


def open_desk(page, team, analyst):
    page.goto(f"{team.service.url}/teams/{team.name}/analysts/{analyst}")


def serious_faults(page):
    """What axe-core finds."""
    violations = Axe().run(page).response["violations"]
    serious = [found for found in violations if found["impact"] in ("serious", "critical")]
    return [(found["id"], [node["html"] for node in found["nodes"][:3]]) for found in serious]


def small_text(page):
    """Whatever is drawn at under 12 pixels. A chart's text is scaled with the chart."""
    return page.evaluate(
        """() => [...document.body.querySelectorAll("*")]
          .filter((each) => each.checkVisibility() && [...each.childNodes].some((node) => node.data?.trim()))
          .map((each) => [each.textContent, parseFloat(getComputedStyle(each).fontSize) * (each.getCTM?.().a ?? 1)])
          .filter(([, pixels]) => pixels < 12)"""
    )


def task(page, id_):
    return page.locator(f'[data-key="task:{id_}"]')


def row(page, analyst):
    return page.locator(f'[data-analyst="{analyst}"]')
