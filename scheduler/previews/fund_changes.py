"""Each fund's chance before an action, and after it."""

from collections.abc import Mapping

from scheduler.forecast.shift_forecast import ShiftForecast
from scheduler.team.chances.fund_chances import fund_chances
from shared.forecast import FundChange


def chances_by_fund(forecast: ShiftForecast) -> dict[str, float | None]:
    """A forecast reads its team when it is first asked, so this must be taken before the team changes."""
    return {id_: fund.chance for id_, fund in fund_chances(forecast).items()}


def fund_changes(before: Mapping[str, float | None], after: ShiftForecast) -> list[FundChange]:
    """The greatest change first, and then the most at risk."""
    changes = [
        FundChange(id=id_, name=fund.group.name, before=before.get(id_), after=fund.chance)
        for id_, fund in fund_chances(after).items()
        if fund.chance is not None or before.get(id_) is not None
    ]
    return sorted(changes, key=lambda change: -abs((change.after or 0) - (change.before or 0)))
