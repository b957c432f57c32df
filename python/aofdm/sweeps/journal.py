# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps each trial as it ends, so that a sweep can go on after any interruption."""

import fcntl
import json
import os
from collections import defaultdict
from typing import Any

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
    """A context. The file has a JSON object on each line, and only ever grows."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._trials: dict[str, dict[int, Counts]] = defaultdict(dict)
        self._file = Unbuffered(path, "a+")
        try:
            try:
                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise ValueError(f"{path} is in use by another sweep") from None
            self._file.seek(0)
            self._lead = self._read(self._file.readall())
        except BaseException:
            self._file.close()
            raise

    def __enter__(self) -> "Journal":
        return self

    def __exit__(self, *details: object) -> None:
        if not os.fstat(self._file.fileno()).st_size:
            os.unlink(self._path)
        self._file.close()

    def trials_of(self, job: Job) -> dict[int, Counts]:
        return self._trials[job.key]

    def add(self, job: Job, trial: int, counts: Counts) -> None:
        entry = {"point": job.key, "trial": trial, "counts": counts}
        try:
            self._file.write((self._lead + json.dumps(entry) + "\n").encode())
        except OSError as error:
            error.filename = self._path
            raise
        self._lead = ""
        self._trials[job.key][trial] = counts

    def _read(self, data: bytes) -> str:
        """Returns what must be written before the next trial."""
        header = json.dumps({"format": FORMAT, "version": VERSION}) + "\n"
        if header.encode().startswith(data):
            return header[len(data):]
        entries: list[Any] = []
        for line in filter(str.strip, decode_text(data).splitlines()):
            try:
                entries.append(json.loads(line))
            except (ValueError, RecursionError):
                entries.append(None)  # A crash cut it short. That trial is run again.
        first = entries[0] if entries and isinstance(entries[0], dict) else {}
        if first.get("format") != FORMAT:
            raise ValueError(f"{self._path} is not the record of a sweep; move it away")
        if (found := first.get("version")) != VERSION:
            raise ValueError(f"{self._path} is of version {found!r}; only {VERSION} can be read")
        for entry in entries[1:]:
            if isinstance(entry, dict) and _is_whole(entry.get("counts")):
                if isinstance(entry.get("trial"), int):
                    self._trials[str(entry.get("point"))][entry["trial"]] = entry["counts"]
        return "" if data.endswith(b"\n") else "\n"
