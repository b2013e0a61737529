"""Tell the user, once, when most workers wait for a few others."""

import logging

_LEAST_BUSY_SHARE = 0.5
_LEAST_STEPS, _LEAST_IDLE_SECONDS = 3, 2.0  # summed over the workers; less is not worth a notice
_LEAST_EVALUATION_SECONDS = 0.005  # below this, handing out single genomes would cost as much as it gains


class Idleness:
    def __init__(self) -> None:
        self._busy = self._offered = 0.0  # seconds, summed over the workers
        self._evaluations = self._steps = 0
        self._has_told = False

    def add_work(self, seconds: float, evaluations: int) -> None:
        self._busy, self._evaluations = self._busy + seconds, self._evaluations + evaluations

    def add_step(self, seconds: float, workers: int) -> None:
        self._offered, self._steps = self._offered + seconds * workers, self._steps + 1
        if self._has_told or workers < 2 or not self._is_wasteful():
            return
        self._has_told = True
        logging.getLogger("evoframe").warning(
            "the %d workers are busy only %.0f%% of the time, since each batch of about %d genomes waits for "
            "its slowest. With `asynchronous: true` no worker waits, though the seed then no longer decides "
            "the run. If evaluations take equally long, `population: %d` is enough.",
            *(workers, 100 * self._busy / self._offered, self._evaluations / self._steps, workers),
        )

    def _is_wasteful(self) -> bool:
        is_evident = self._steps >= _LEAST_STEPS and self._offered - self._busy >= _LEAST_IDLE_SECONDS
        is_slow = self._busy >= _LEAST_EVALUATION_SECONDS * self._evaluations
        return is_evident and is_slow and self._busy < _LEAST_BUSY_SHARE * self._offered
