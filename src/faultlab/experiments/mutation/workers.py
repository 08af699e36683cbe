"""Workers that serve all the stages of a study, and so start and import only once."""

import pickle
from collections.abc import Callable, Generator, Sequence
from typing import Any, TypeVar

import cloudpickle

from faultlab.runs.conduct import Spreading
from faultlab.runs.spread import Crew

_Unit = TypeVar("_Unit")


class Workers:
    """Local ones, or else the `scheduler`'s for the work that is `shared`. Close them."""

    def __init__(self, jobs: int | None, scheduler: str | None) -> None:
        self._crew, self._scheduler = Crew(_Worker(), jobs), scheduler

    def spread(
        self, work: Callable[[_Unit], Any], units: Sequence[_Unit], at_once: bool = True
    ) -> Generator[tuple[_Unit, Any], None, None]:
        """Each unit with its result, as they finish."""
        job = cloudpickle.dumps(work)
        tasks = [(job, unit) for unit in units]
        for together in [tasks] if at_once else ([task] for task in tasks):
            for (_, unit), result in self._crew.spread(together):
                yield unit, result

    def shared(
        self, work: Callable[[int], Any], *, at_once: bool = True
    ) -> Callable[[int], Any] | Spreading:
        """The work as `conduct` takes it."""
        if self._scheduler is not None:
            return work
        return Spreading(lambda units: self.spread(work, units, at_once))

    def close(self) -> None:
        """End the processes."""
        self._crew.close()


class _Worker:
    """It keeps the latest stage's work, with whatever that has opened."""

    _job = b""

    def __call__(self, task: tuple[bytes, Any]) -> Any:
        job, unit = task
        if job != self._job:
            self._job, self._work = job, pickle.loads(job)
        return self._work(unit)
