"""Threads for calls to one thing that may hang, so that it holds up nothing else."""

import asyncio
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

_Result = TypeVar("_Result")
_POLL_S = 0.02


class NoAnswer(OSError):
    """A call has not returned in time. It may yet take effect."""


class Lane:
    """Only the event loop's thread may use it.

    It is no `ThreadPoolExecutor`, whose threads the interpreter waits for at exit and whose queue has no bound.
    """

    def __init__(self, name: str, threads: int) -> None:
        """`name` begins the sentence that says that it does not answer."""
        self._name, self._threads = name, threads
        self._began_s: dict[threading.Thread, float] = {}

    async def call(self, work: Callable[[], _Result], within_s: float) -> _Result:
        """Raises `NoAnswer` after `within_s`, or at once if every thread has already been held for that long."""
        deadline_s = time.monotonic() + within_s
        while len(began_s := self._running()) >= self._threads:
            if time.monotonic() > min(deadline_s, max(began_s) + within_s):
                raise self._silent(within_s)
            await asyncio.sleep(_POLL_S)
        answer = asyncio.wrap_future(self._start(work))
        try:
            await asyncio.wait([answer], timeout=deadline_s - time.monotonic())
            if not answer.done():
                raise self._silent(within_s)
            return answer.result()
        finally:
            answer.cancel()

    def _running(self) -> list[float]:
        self._began_s = {thread: began_s for thread, began_s in self._began_s.items() if thread.is_alive()}
        return list(self._began_s.values())

    def _start(self, work: Callable[[], _Result]) -> Future[_Result]:
        answer: Future[_Result] = Future()
        answer.set_running_or_notify_cancel()

        def run() -> None:
            try:
                answer.set_result(work())
            except Exception as error:  # noqa: BLE001 - it is raised again in the caller
                answer.set_exception(error)

        thread = threading.Thread(target=run, name=self._name, daemon=True)
        self._began_s[thread] = time.monotonic()
        thread.start()
        return answer

    def _silent(self, within_s: float) -> NoAnswer:
        return NoAnswer(f"{self._name} has not answered within {within_s:g} s")
