"""Where tasks run: in this process, in a pool of processes, or on a Dask cluster."""

import gc
import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from functools import cache, cached_property, lru_cache, partial
from itertools import islice
from typing import Any, NamedTuple

from threadpoolctl import ThreadpoolController

from numerics.errors import InputError
from paper_checks.campaign import cluster

_WINDOWS_WORKERS = 61  # the most that a ProcessPoolExecutor accepts there


class Task(NamedTuple):
    """`work` runs on a worker, and `done` takes its result here."""

    work: Callable[[], Any]
    done: Callable[[Any], None]


class Shared(dict[Any, Any]):
    """A dict that many tasks take unchanged. It is pickled once, and each worker loads it once."""

    @cached_property
    def _pickled(self) -> bytes:
        return pickle.dumps(dict(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return _loaded, (self._pickled,)


@lru_cache(maxsize=1)
def _loaded(pickled: bytes) -> dict[Any, Any]:
    return pickle.loads(pickled)


Run = Callable[[Iterable[Task]], None]


class WorkerLost(RuntimeError):
    """A worker died, and the run cannot go on."""


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


_ONE_AT_A_TIME, _IN_A_POOL = threading.Lock(), threading.Event()


def _perform(work: Callable[[], Any]) -> Any:
    """One BLAS thread, which also makes the last digit the same for any number of jobs."""
    # python-flint's precision is global, so threads of one Dask worker take turns.
    with _ONE_AT_A_TIME, _libraries().limit(limits=1):
        # The evaluator's caches hold millions of small objects and next to no cycles.
        usual = gc.get_threshold()
        gc.set_threshold(500_000)
        try:
            return work()
        finally:
            gc.collect(1)  # an error's traceback may hold a whole sample in a cycle
            gc.set_threshold(*usual)


@contextmanager
def workers(jobs: int, scheduler: str | None) -> Iterator[Run]:
    """A function that runs tasks, drawing them only as workers come free."""
    if not isinstance(jobs, int) or jobs < 1:
        raise InputError(f"{jobs} jobs would do nothing; use 1 or more")
    if scheduler is not None:
        with _cluster(scheduler) as run:
            yield run
    elif jobs > 1:
        with _pool(jobs) as run:
            yield run
    else:
        yield _run_here


def _run_here(tasks: Iterable[Task]) -> None:
    for task in tasks:
        task.done(_perform(task.work))


def _run_window(
    submit: Callable[..., Any],
    finished: Callable[[list[Any]], Iterable[Any]],
    width: Callable[[], int],
    tasks: Iterable[Task],
) -> None:
    waiting = iter(tasks)
    running: dict[Any, Task] = {}
    while True:
        for task in islice(waiting, max(0, width() - len(running))):
            running[submit(_perform, task.work)] = task
        if not running:
            return
        for future in finished(list(running)):
            running.pop(future).done(future.result())


def limit_later_blas() -> None:
    """SciPy brings a BLAS of its own, which is loaded only when a large system needs it."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"


def keep_everything() -> None:
    """Spare a worker the search for garbage among what a task has left, which is mostly caches.

    It ends with its run. This is for tasks whose number does not grow with the samples.
    """
    if _IN_A_POOL.is_set():
        gc.freeze()


def _start_worker() -> None:
    _IN_A_POOL.set()
    gc.freeze()  # the modules are not garbage, and their pages stay shared with the parent
    limit_later_blas()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle

    def follow_parent() -> None:
        parent = multiprocessing.parent_process()
        assert parent
        parent.join()
        os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()


@contextmanager
def _pool(jobs: int) -> Iterator[Run]:
    if sys.platform == "win32":
        jobs = min(jobs, _WINDOWS_WORKERS)
    others = set(multiprocessing.active_children())
    # A fork spares each worker the imports, and is safe only without other threads.
    can_fork = sys.platform == "linux" and threading.active_count() == 1
    context = multiprocessing.get_context("fork" if can_fork else "spawn")
    with ProcessPoolExecutor(jobs, context, initializer=_start_worker) as pool:
        try:
            yield partial(
                _run_window,
                pool.submit,
                lambda futures: wait(futures, return_when=FIRST_COMPLETED).done,
                lambda: jobs + 1,
            )
        except BrokenProcessPool:
            raise WorkerLost(
                "a worker process died, perhaps for lack of memory; try fewer jobs"
            ) from None
        finally:
            for worker in set(multiprocessing.active_children()) - others:
                worker.kill()


@contextmanager
def _cluster(address: str) -> Iterator[Run]:
    with cluster.connect(address) as client:
        from distributed import KilledWorker

        watch = cluster.Watch(client, address)
        try:
            yield partial(
                _run_window,
                client.get_executor(pure=False).submit,
                watch.finished,
                lambda: 2 * max(1, watch.threads()),
            )
        except (KilledWorker, CancelledError, OSError) as error:
            cause = str(error) or "its scheduler has gone"
            raise WorkerLost(f"the Dask cluster lost a task: {cause}") from None
