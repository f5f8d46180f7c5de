"""The function that Dask runs for each task: a bounded number of attempts in a sandbox."""

import socket
from collections import deque
from contextlib import suppress
from dataclasses import dataclass

from distributed import get_worker
from distributed.core import Status

from farm.sweep.sandbox import End, Outcome, Sandbox
from farm.sweep.task import Task

_idle: deque[Sandbox] = deque()


@dataclass(frozen=True)
class Orders:
    """What all tasks of a stage share. With no `memory`, a task gets its thread's share of the worker's."""

    location: str
    build: str
    attempts: int
    seconds: float | None
    memory: int | None


@dataclass(frozen=True)
class Result:
    outcome: Outcome
    host: str
    attempts: int


def supervise(task: Task, orders: Orders) -> Result:
    worker = get_worker()
    key = worker.get_current_task()
    memory = orders.memory or (worker.memory_manager.memory_limit or 0) // worker.state.nthreads or None

    def abandoned() -> bool:
        state = worker.state.tasks.get(key)
        return worker.status in (Status.closing, Status.closed) or state is None or state.state == "cancelled"

    for attempt in range(1, orders.attempts + 1):  # noqa: B007
        sandbox = _take()
        outcome = sandbox.perform(orders.location, task, orders.build, (orders.seconds, memory), abandoned)
        if outcome.end is End.DONE and not abandoned():
            _idle.append(sandbox)
        else:
            # After a failure the process may be in any state, and the next task should not inherit it.
            sandbox.close()
        if outcome.end is not End.FAILED:
            break
    return Result(outcome, socket.gethostname(), attempt)


def _take() -> Sandbox:
    with suppress(IndexError):
        while not (sandbox := _idle.pop()).alive:
            sandbox.close()
        return sandbox
    return Sandbox()


def close_idle() -> None:
    with suppress(IndexError):
        while True:
            _idle.pop().close()
