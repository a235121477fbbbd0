"""The pool of worker processes on this machine. Together they keep to the cores and to a memory budget."""

from dataclasses import dataclass
from multiprocessing.connection import wait

from welltempered.runtime import threads
from welltempered_catalogue.fill.orders import Ending, Order, Outcome
from welltempered_catalogue.fill.worker import IDLE_BYTES, RETIRING_BYTES, Worker


@dataclass(frozen=True)
class _Running:
    order: Order
    worker: Worker
    threads: int


class LocalPool:
    """A `Pool` of at most so many workers, which share a budget of bytes."""

    def __init__(self, workers: int, budget: float, job_seconds: float) -> None:
        self._size = max(1, int(min(workers, budget / IDLE_BYTES)))
        self._budget, self._job_seconds, self._cores = budget, job_seconds, threads()
        self._idle = [Worker() for _ in range(self._size)]
        self._running: list[_Running] = []

    def has_room(self, size: float) -> bool:
        """Estimates are rough, so a job that seems too large for the budget is still tried, alone."""
        if not self._running:
            return True
        if len(self._running) >= self._size or sum(job.threads for job in self._running) >= max(
            self._cores, self._size
        ):
            return False
        taken = sum(max(job.order.bytes, job.worker.memory()) for job in self._running)
        return taken + max(size, IDLE_BYTES) <= self._budget

    def start(self, order: Order, waiting: int) -> None:
        """A job gets its share of the free cores, which is more than one where too few jobs can run beside it."""
        free = self._cores - sum(job.threads for job in self._running)
        sharing = min(self._size - len(self._running), waiting + 1, self._budget / max(order.bytes, 1))
        share = max(1, free // max(1, int(sharing)))
        for dead in [worker for worker in self._idle if not worker.is_alive]:
            self._retire(dead)
        worker = self._idle.pop() if self._idle else Worker()
        self._running.append(_Running(order, worker, share))
        worker.begin(order, share)

    def collect(self, timeout: float) -> list[tuple[str, Outcome]]:
        """The jobs that have ended, by label, within `timeout` seconds. A worker that failed or grew is retired."""
        wait([job.worker.connection for job in self._running], timeout)
        ended = []
        for job in list(self._running):
            if outcome := job.worker.outcome(self._job_seconds):
                ended.append((job.order.label, outcome))
                self._running.remove(job)
                self._idle.append(job.worker)
                too_large = job.worker.memory() > min(RETIRING_BYTES, self._budget / self._size)
                if outcome.ending is not Ending.DONE or too_large:
                    self._retire(job.worker)
        return ended + self._keep_to_budget()

    def _keep_to_budget(self) -> list[tuple[str, Outcome]]:
        if sum(worker.memory() for worker in self._workers()) <= self._budget or not self._running:
            return []
        if self._idle:
            for worker in list(self._idle):
                self._retire(worker)
            return []
        # The youngest job has the least to lose, unless one is past the budget by itself.
        largest = max(self._running, key=lambda job: job.worker.memory())
        if len(self._running) == 1 or largest.worker.memory() > self._budget:
            self._running.remove(largest)
            return [(largest.order.label, largest.worker.abort_for_memory(self._budget))]
        youngest = self._running.pop()
        return [(youngest.order.label, youngest.worker.abort(Ending.CROWDED, ""))]

    def _workers(self) -> list[Worker]:
        return self._idle + [job.worker for job in self._running]

    def _retire(self, worker: Worker) -> None:
        self._idle.remove(worker)
        worker.end()

    def activity(self) -> str:
        """The running jobs, each with the stage that it has reached, in words."""
        return ", ".join(f"{job.order.label.partition('-J')[0]} {job.worker.stage}".strip() for job in self._running)

    def close(self) -> None:
        """Ends every worker, with any job that it is running."""
        for worker in self._workers():
            worker.end()
