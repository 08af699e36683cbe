"""Runners side by side. Threads are enough, because each runner works in processes of its own."""

import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import Self, TypeVar

from faultlab.runs.spread import core_count

_Key = TypeVar("_Key")
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


class Threads:
    """`jobs` threads, or one a core. Closing ends the runners that were given `cancelled`."""

    def __init__(self, jobs: int | None) -> None:
        self.cancelled = threading.Event()
        self._pool = ThreadPoolExecutor(jobs or core_count())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Drop the work that has not begun, and wait for the rest to give up."""
        self.cancelled.set()
        self._pool.shutdown(cancel_futures=True)

    def map(self, work: Callable[[_Item], _Result], items: Iterable[_Item]) -> list[_Result]:
        """The results, in the order of the items."""
        return list(self._pool.map(work, items))

    def finishing(
        self, work: Callable[[_Item], _Result], items: Mapping[_Key, _Item]
    ) -> Iterator[tuple[_Key, _Result]]:
        """Each item's key with its result, as they finish."""
        keys = {self._pool.submit(work, item): key for key, item in items.items()}
        for future in as_completed(keys):
            yield keys.pop(future), future.result()
