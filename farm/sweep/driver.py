"""The driver: feeds the missing tasks of a stage to Dask, a bounded number at a time."""

import queue
import time
import uuid
from collections import Counter, deque
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack
from typing import Any

from distributed import KilledWorker

from farm.errors import ClusterError, StoreError
from farm.sweep.clusters import Pool, connect
from farm.sweep.events import Listener, Note, Progress
from farm.sweep.ledger import Ledger
from farm.sweep.sandbox import End, Outcome
from farm.sweep.software import build
from farm.sweep.supervisor import Orders, Result, supervise
from farm.sweep.task import Task
from farm.sweep.workers import Workers

_CHECK_SECONDS = 2
_WAITING_NOTE_SECONDS = 60


def window(threads: int) -> int:
    """The most tasks in flight."""
    return 64 + 8 * threads


class Driver(ExitStack):
    """Workers start with the first task that is missing, and stop when the `with` block ends."""

    def __init__(self, ledger: Ledger, workers: Workers, listener: Listener) -> None:
        super().__init__()
        self._ledger, self._workers, self._listener = ledger, workers, listener
        self._pool: Pool | None = None

    def complete(self, stage: str, tasks: list[Task]) -> None:
        """Run those of the tasks that the ledger lacks, in order, and record the ones that fail."""
        ledger, missing = self._ledger, self._ledger.missing(tasks)
        done = reused = len(tasks) - len(missing)
        failed = 0
        self._listener(Progress(stage, len(tasks), done, failed, reused))
        for task, result in self._results(stage, missing) if missing else ():
            if result.outcome.end is End.DONE:
                done += 1
                if task.name in ledger.failures:
                    ledger.store.remove(task.failure_name)
            else:
                failed += 1
                attempts = result.attempts + ledger.failures.get(task.name, {}).get("attempts", 0)
                facts = {"cause": result.outcome.cause, "host": result.host, "attempts": attempts}
                ledger.store.write(task.failure_name, facts | {"task": task.name, "title": task.title})
                self._listener(Note(f"failed on {result.host}: {task.title}: {result.outcome.cause}"))
            self._listener(Progress(stage, len(tasks), done, failed, reused))
        ledger.load(missing)

    def _results(self, stage: str, tasks: list[Task]) -> Iterator[tuple[Task, Result]]:
        if self._pool is None:
            self._ledger.store.check_writable()
            self._pool = self.enter_context(connect(self._workers, self._listener))
        pool, workers = self._pool, self._workers
        seconds = (stage in ("labels", "classes") and workers.label_timeout) or workers.shard_timeout
        memory = workers.shard_memory or pool.memory
        orders = Orders(self._ledger.store.location, build(), workers.retries + 1, seconds, memory)
        waiting, losses = deque(tasks), Counter[str]()
        flying: dict[Any, Task] = {}
        landed: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threads, checked, noted = 0, -float("inf"), time.monotonic() - _WAITING_NOTE_SECONDS + 10
        while waiting or flying:
            if (now := time.monotonic()) - checked > _CHECK_SECONDS:
                threads, checked = pool.threads(), now
                if not threads and now - noted > _WAITING_NOTE_SECONDS:
                    self._listener(Note("waiting for workers"))
                    noted = now
            # Refilling in batches keeps the scheduler's work for each task small.
            if waiting and len(flying) <= window(threads) // 2:
                batch = [waiting.popleft() for _ in range(min(len(waiting), window(threads) - len(flying)))]
                keys = [f"{stage}-{uuid.uuid4().hex}" for _ in batch]
                for future, task in zip(
                    pool.client.map(supervise, batch, key=keys, orders=orders), batch, strict=True
                ):
                    flying[future] = task
                    future.add_done_callback(landed.put)
            for future, result in _gathered(pool, landed):
                task = flying.pop(future)
                future.release()
                if result.outcome.end is End.STORE:
                    raise StoreError(f"{result.outcome.cause} (seen from {result.host})")
                if result.outcome.end is End.BUILD:
                    raise ClusterError(
                        f"the worker on {result.host} has another version: {result.outcome.cause}"
                    )
                if result.outcome.end is not End.ABANDONED:
                    yield task, result
                elif losses[task.name] < workers.retries + 2:
                    losses[task.name] += 1
                    waiting.appendleft(task)
                else:
                    lost = Outcome(
                        End.FAILED, "its worker died or was stopped each time; is the walltime too short?"
                    )
                    yield task, Result(lost, result.host, losses[task.name] + 1)


def _gathered(pool: Pool, landed: "queue.SimpleQueue[Any]") -> list[tuple[Any, Result]]:
    """The futures that have ended, after a short wait for one."""
    try:
        futures = [landed.get(timeout=0.5)]
    except queue.Empty:
        return []
    time.sleep(0.02)
    futures += [landed.get() for _ in range(landed.qsize())]
    results = {}
    finished = [future for future in futures if future.status == "finished"]
    try:
        # A result lost with its worker is computed again, which may need a job that only we can submit.
        gathering = pool.client.gather(finished, asynchronous=True)
        results = dict(zip(finished, pool.client.sync(lambda: gathering, callback_timeout=10), strict=True))
    except (OSError, CancelledError, KilledWorker):
        pass
    for future in futures:
        if future.status == "error" and not isinstance(error := future.exception(), KilledWorker):
            raise ClusterError(f"a worker could not run a task: {error!r}. Does it have this cgw-farm?")
    return [(future, results.get(future, Result(Outcome(End.ABANDONED), "unknown", 1))) for future in futures]
