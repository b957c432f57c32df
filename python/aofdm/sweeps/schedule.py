# SPDX-License-Identifier: GPL-3.0-or-later
"""Hands out trials until every point has enough.

A point counts its trials in their own order and stops at the first that meets the rule, so its
figures don't depend on who ran them, or when.
"""

from collections import deque
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from typing import Callable, ContextManager

from ..support.progress import Progress
from .job import Job
from .journal import Journal
from .kinds import KINDS, Counts, Figures
from .workers import Workers


@dataclass(frozen=True)
class Rule:
    errors: int
    min_trials: int
    max_trials: int


class Tally:
    """The trials that count towards one point."""

    def __init__(self, job: Job, rule: Rule, finished: dict[int, Counts]) -> None:
        self.job = job
        self.trials: list[Counts] = []
        self._rule, self._finished = rule, finished
        self._errors = self._next = 0
        self.catch_up()

    def fraction_done(self) -> float:
        """As far as that can be told. It is 1 once the point is done."""
        rule, count = self._rule, len(self.trials)
        on_errors = min(self._errors / rule.errors, count / rule.min_trials, 1)
        return max(on_errors, count / rule.max_trials)

    def figures(self) -> Figures:
        return {**KINDS[self.job.kind].figures(self.trials), "trials": len(self.trials)}

    def catch_up(self) -> None:
        while self.fraction_done() < 1 and len(self.trials) in self._finished:
            self.trials.append(self._finished[len(self.trials)])
            self._errors += self.trials[-1]["errors"]

    def has_more(self) -> bool:
        while self._next in self._finished:
            self._next += 1
        return self.fraction_done() < 1 and self._next < self._rule.max_trials

    def take(self) -> int:
        """The number of a trial to run, after `has_more`."""
        self._next += 1
        return self._next - 1


def complete(
    tallies: list[Tally],
    journal: Journal,
    start_workers: Callable[[], ContextManager[Workers]],
    progress: Progress,
) -> None:
    """The points take turns, so a bad one shows early, and few trials are run in vain."""
    waiting = deque(tally for tally in tallies if tally.fraction_done() < 1)
    if not waiting:
        return
    unfinished, done = len(waiting), sum(tally.fraction_done() for tally in tallies)
    running: dict[Future[Counts], tuple[Tally, int]] = {}
    with start_workers() as workers:
        while unfinished:
            wanted = 2 * max(workers.count(), 1)  # So that none waits for its next trial.
            while waiting and len(running) < wanted:
                tally = waiting.popleft()
                if tally.has_more():
                    trial = tally.take()
                    running[workers.executor.submit(tally.job.run, trial)] = tally, trial
                    waiting.append(tally)
            ended = wait(running, timeout=1, return_when=FIRST_COMPLETED).done
            # Failures come last, so that what ended with them is kept.
            for future in sorted(ended, key=lambda f: f.cancelled() or bool(f.exception())):
                tally, trial = running.pop(future)
                before = tally.fraction_done()
                journal.add(tally.job, trial, future.result())
                tally.catch_up()
                done += tally.fraction_done() - before
                unfinished -= before < 1 <= tally.fraction_done()
            if progress and (done or not ended):
                progress(min(done / len(tallies), 1))
