"""How much a decision may play. It is a count, so that the same events give the same plan on any machine."""

from typing import NamedTuple

from shared.settings import Settings

MOST_SECONDS = 0.04
_JOBS_A_SECOND = 5_000_000  # that one core plays
_TWICE_AS_SLOW_AT = 1_000  # jobs, since each choice is among more
_FEWEST_FUTURES = 16
_MOST_FUTURES = 48
_PLAYS_WANTED = 12  # enough for the funds' order and one person's start
_FEWEST_PLAYS = 4
_MOST_FREE = 50
_TASKS_RANKED = 100_000  # over all who are chosen for at once


class Allowance(NamedTuple):
    futures: int  # an even number, since each has its opposite
    plays: int  # of them all; with none, the rule alone chooses


def seconds_within(settings: Settings) -> float:
    if settings.search_generations is None:
        return min(settings.search_seconds, MOST_SECONDS)
    return MOST_SECONDS


def allowance(seconds: float, jobs: int) -> Allowance:
    """For futures of that many jobs each."""
    in_all = int(seconds * _JOBS_A_SECOND / (1 + jobs / _TWICE_AS_SLOW_AT)) // max(jobs, 1)
    futures = min(max(in_all // _PLAYS_WANTED, _FEWEST_FUTURES), _MOST_FUTURES) // 2 * 2
    plays = in_all // futures
    if plays < _FEWEST_PLAYS:
        return Allowance(futures, 0)
    return Allowance(futures, plays)


def most_free(tasks: int) -> int:
    """How many people are chosen for in one step. The rest keep their queue's order until a later one."""
    return min(max(_TASKS_RANKED // max(tasks, 1), 1), _MOST_FREE)
