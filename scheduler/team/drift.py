"""Drift, and the other reasons to search."""

from scheduler.repair import Allocation
from scheduler.team.state import ONLY, Team


def shares_of(allocation: Allocation) -> dict[str, float]:
    """Each present analyst's share of the objective, leaving out one-off prices such as those of moves."""
    instance = allocation.instance
    shares = allocation.queues.value + allocation.prices()
    ids = instance.staff.ids
    return dict(zip([ids[a] for a in instance.present.tolist()], shares[instance.present].tolist(), strict=True))


def rebase(team: Team, allocation: Allocation) -> None:
    team.last_search.shares = shares_of(allocation)
    team.last_searches.touch(ONLY)


def cause_for_search(team: Team, allocation: Allocation) -> str | None:
    """Measure the drift, and say why a search should start, if one should."""
    ledger, before, shares = team.ledger, team.last_search.shares, shares_of(allocation)
    ledger.drift = max((abs(share - before.get(analyst, share)) for analyst, share in shares.items()), default=0.0)
    unhelped = allocation.could_help()
    if not set(unhelped) <= set(ledger.unhelped):
        team.want_search("idle analyst")
    ledger.unhelped = unhelped

    if before.keys() != shares.keys():
        cause = "analyst left" if before.keys() - shares.keys() else "analyst joined"
    else:
        cause = "drift" if ledger.drift > team.settings.drift_threshold else ""
    if ledger.search_due in ("request", "urgent task") or not cause:
        cause = ledger.search_due or ""
    if cause and cause != "request" and not allocation.instance.has_choices and not ledger.ticket:
        rebase(team, allocation)
        ledger.drift, ledger.search_due = 0.0, None
        return None
    return cause or None
