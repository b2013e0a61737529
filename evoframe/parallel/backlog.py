"""Show a Dask scheduler the work that a run has not yet handed out, so that an adaptive cluster grows."""

import math
import secrets
from typing import Any

JOB_PREFIX = "evoframe-job"  # Dask learns one duration for all the tasks with a prefix

_TARGET_SECONDS = 5.0  # by default, an adaptive cluster asks for a worker for each 5 s of tasks
_MOST_ROUNDS_AHEAD = 10
_MOST_PLACEHOLDERS = 2000
_UNAVAILABLE = {"evoframe-placeholder": 1}  # a resource that no worker has


class Backlog:
    """Placeholder tasks that never run, one for each job to come. `Scheduler.adaptive_target` counts them.

    A round is a generation, a turn of the islands or a comparison. It is often shorter than the time that the
    cluster plans for, so later rounds are shown too, though never more than have gone by.
    """

    def __init__(self, client: Any) -> None:
        self._client = client
        self._placeholders: list[Any] = []
        self._rounds = self._width = self._finished = 0
        self._job_seconds = math.inf

    def begin_round(self, width: int) -> None:
        self._rounds, self._width, self._finished = self._rounds + 1, width, 0

    def note_finished(self, seconds: float) -> None:
        self._finished, self._job_seconds = self._finished + 1, max(seconds, 1e-3)

    def publish(self, submitted: int) -> None:
        """Bring the placeholders up to date. The scheduler already knows of `submitted` jobs."""
        ahead = min(self._rounds - 1, int(_TARGET_SECONDS / self._job_seconds), _MOST_ROUNDS_AHEAD)
        unfinished = self._width * ahead if ahead > 0 else max(1, self._width - self._finished)
        wanted = min(max(0, unfinished - submitted), _MOST_PLACEHOLDERS) if self._rounds else 0
        # A restart cancels them, and `no-workers-timeout` fails them.
        self._placeholders = [each for each in self._placeholders if not each.done()]
        self._trim(wanted)
        if missing := wanted - len(self._placeholders):
            keys = [f"{JOB_PREFIX}-{secrets.token_hex(16)}" for _ in range(missing)]
            self._placeholders += self._client.map(abs, range(missing), key=keys, resources=_UNAVAILABLE)

    def clear(self) -> None:
        self._trim(0)

    def _trim(self, count: int) -> None:
        while len(self._placeholders) > count:
            self._placeholders.pop().release()
