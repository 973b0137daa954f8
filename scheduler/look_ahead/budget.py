"""How much a decision may play. It is a count, so that the same events give the same plan on any machine."""

from shared.settings import Settings

_JOBS_A_SECOND = 5_000_000  # that one core plays
_MOST_JOBS = 200_000
_FEWEST_FUTURES = 16
_MOST_FUTURES = 48
_PLAYS_WANTED = 12  # enough for the funds' order and one person's start
_FEWEST_PLAYS = 4


def jobs_within(settings: Settings) -> int:
    if settings.search_generations is None:
        return min(int(settings.search_seconds * _JOBS_A_SECOND), _MOST_JOBS)
    return _MOST_JOBS


def can_afford(settings: Settings, jobs: int) -> bool:
    return jobs * _FEWEST_FUTURES * _FEWEST_PLAYS <= jobs_within(settings)


def futures_within(settings: Settings, jobs: int) -> int:
    """An even number, since each has its opposite."""
    return min(max(jobs_within(settings) // (jobs * _PLAYS_WANTED), _FEWEST_FUTURES), _MOST_FUTURES) // 2 * 2
