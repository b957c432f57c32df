# SPDX-License-Identifier: GPL-3.0-or-later
"""Where trials run: in processes of this machine, or on a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import threading
from concurrent.futures import BrokenExecutor, CancelledError, Executor, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Callable, Iterator, Optional

_CONNECT_SECONDS = 10
_RESUME = "the finished trials are kept, and the same command goes on from them"


@dataclass(frozen=True)
class Workers:
    executor: Executor
    count: Callable[[], int]
    """How many trials can run at once. A cluster may grow and shrink."""


def cores() -> list[int]:
    """Those that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return sorted(os.sched_getaffinity(0))
    return list(range(os.cpu_count() or 1))


def _start_worker(lifeline: Any, own_cores: list[int], started: Any) -> None:
    for number in signal.SIGINT, signal.SIGHUP:
        signal.signal(number, signal.SIG_IGN)
    if own_cores:  # A flowgraph's threads run fastest when they share one cache.
        with started.get_lock():
            os.sched_setaffinity(0, [own_cores[started.value]])
            started.value += 1

    def end_with_the_sweep() -> None:
        lifeline.poll(None)
        os._exit(0)

    threading.Thread(target=end_with_the_sweep, daemon=True).start()


@contextmanager
def local(count: Optional[int] = None) -> Iterator[Workers]:
    """By default one process for each core. They end with this one, however it ends."""
    size = count or len(cores())
    is_pinned = size == len(cores()) and hasattr(os, "sched_setaffinity")
    context = multiprocessing.get_context("spawn")  # A fork would copy locks that are held.
    lifeline, held_end = context.Pipe(duplex=False)
    # The first lock starts Python's resource tracker, which a hangup must not end before us.
    blocked = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGHUP])
    setting = (lifeline, cores() if is_pinned else [], context.Value("i"))
    signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
    with ProcessPoolExecutor(size, context, _start_worker, setting) as pool, lifeline, held_end:
        try:
            yield Workers(pool, lambda: size)
        except BrokenExecutor:
            raise ValueError(f"a worker was killed or crashed; {_RESUME}") from None


@contextmanager
def cluster(address: str) -> Iterator[Workers]:
    """Dask runs a lost worker's trials again, on the others."""
    try:
        dask = import_module("distributed")
    except ImportError:
        raise ValueError("--scheduler needs Dask; install python3-distributed") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # It logs whole tracebacks.
    try:
        client = dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise ValueError(f"--scheduler {address}: {error}") from None

    with client:
        try:
            yield Workers(client.get_executor(pure=False), lambda: sum(client.nthreads().values()))
        except ImportError as error:
            raise ValueError(f"a worker of {address} lacks this module: {error}") from None
        except dask.KilledWorker:
            raise ValueError(f"one trial ended several workers in a row; {_RESUME}") from None
        except (Exception, CancelledError) as error:
            if client.status == "running" and not isinstance(error, CancelledError):
                raise
            raise ValueError(f"the scheduler at {address} went away; {_RESUME}") from None
