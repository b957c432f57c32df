# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps each trial as it ends, so that a sweep can go on after any interruption."""

import fcntl
import json
import os
from collections import defaultdict
from contextlib import contextmanager, suppress
from typing import Any, Iterator

from ..formats.files import Unbuffered, decode_text
from .job import Job
from .kinds import KINDS, Counts

FORMAT, VERSION = "aofdm-sweep", 1


def _is_whole(counts: Any) -> bool:
    return (
        isinstance(counts, dict)
        and any(set(kind.counts) == set(counts) for kind in KINDS.values())
        and all(type(n) in (int, float) or (k, n) == ("gap_db", None) for k, n in counts.items())
    )


class Journal:
    """The file has a JSON object on each line, and only ever grows."""

    def __init__(self, file: Unbuffered) -> None:
        self.trials: dict[str, dict[int, Counts]] = defaultdict(dict)
        """By the key of their job, and their number."""
        self._file, self._path = file, str(file.name)
        file.seek(0)
        self._lead = self._read(file.readall())

    def add(self, job: Job, trial: int, counts: Counts) -> None:
        entry = {"point": job.key, "trial": trial, "counts": counts}
        try:
            self._file.write((self._lead + json.dumps(entry) + "\n").encode())
        except OSError as error:
            error.filename = self._path
            raise
        self._lead = ""
        self.trials[job.key][trial] = counts

    def _read(self, data: bytes) -> str:
        """Returns what must be written before the next trial."""
        header = json.dumps({"format": FORMAT, "version": VERSION}) + "\n"
        if header.encode().startswith(data):
            return header[len(data):]
        entries: list[Any] = []
        for line in filter(str.strip, decode_text(data).splitlines()):
            entries.append(None)
            with suppress(ValueError, RecursionError):  # A crash cut it short; it is run again.
                entries[-1] = json.loads(line)
        first = entries[0] if entries and isinstance(entries[0], dict) else {}
        if first.get("format") != FORMAT:
            raise ValueError(f"{self._path} is not the record of a sweep; move it away")
        if (found := first.get("version")) != VERSION:
            raise ValueError(f"{self._path} is of version {found!r}; only {VERSION} can be read")
        for entry in entries[1:]:
            if isinstance(entry, dict) and _is_whole(entry.get("counts")):
                if isinstance(entry.get("trial"), int):
                    self.trials[str(entry.get("point"))][entry["trial"]] = entry["counts"]
        return "" if data.endswith(b"\n") else "\n"


@contextmanager
def open_journal(path: str) -> Iterator[Journal]:
    with Unbuffered(path, "a+") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise ValueError(f"{path} is in use by another sweep") from None
        try:
            yield Journal(file)
        finally:
            if not os.fstat(file.fileno()).st_size:
                os.unlink(path)
