"""Short ways to drive the pages."""


def show(page, team, *events):
    plan = team.send(*events)
    page.goto(f"{team.service.url}/teams/{team.name}")
    return plan


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def task(page, id_):
    return page.locator(f'[data-key="task:{id_}"]')


def row(page, analyst):
    return page.locator(f'[data-analyst="{analyst}"]')
