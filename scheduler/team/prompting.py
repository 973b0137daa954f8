"""Which kinds of event lie behind a revision whose cause does not say."""

from scheduler.team.state.ledger import SearchState
from shared.revision import Cause

_UNSPECIFIC = ("drift", "idle analyst", "several events")


class Prompting:
    """For one step, made before it decides whether to search. `kinds` are the causes of that step's events."""

    def __init__(self, state: SearchState, kinds: set[str], cause: Cause) -> None:
        self._state = state
        self._kinds = {"time"} if cause == "time" else kinds
        self._drift = state.drift
        self._request = state.request
        self.of_revision: tuple[str, ...] = ()
        if cause in _UNSPECIFIC:
            earlier = state.request.prompted_by if state.request and state.request.cause == cause else ()
            self.of_revision = tuple(sorted({*earlier, *kinds}))

    def note_decision(self) -> None:
        """Drift builds up over many steps. Only those that added to it count."""
        state = self._state
        kinds = self._kinds
        if state.drift == 0:
            state.drifted_by = []
        elif state.drift > self._drift:
            state.drifted_by = sorted({*state.drifted_by, *kinds})
        request = state.request
        if request and request is not self._request:
            request.prompted_by = sorted(kinds)
            if request.cause == "drift" and state.drifted_by:
                request.prompted_by = state.drifted_by
            state.drifted_by = []
