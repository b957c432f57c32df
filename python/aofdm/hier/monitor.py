# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns the link's messages into counters, and into streams that GUI sinks can plot."""

import time
from collections import deque
from typing import Any, Callable

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from .._native import (
    MAX_USERS, Allocation, Numerology, RateLimitedLog, Report, read_mark, read_outcome,
)

GOODPUT_READINGS = 200

_REFRESH_SECONDS = 0.05
_GOODPUT_FRAMES = 16
_SILENCE_SECONDS = 2


class monitor(gr.sync_block):
    """Message inputs: `csi`, `allocation`, `outcome` and `queue`. Message output: `counters`.

    Twenty times a second it puts out four vectors for each user: each data carrier's SNR in
    dB, its bits, its power, and the last 200 readings of the goodput, in bits for each sample.
    """

    def __init__(self, numerology: Numerology = Numerology(), users: int = 1) -> None:
        if users not in range(1, MAX_USERS + 1):
            raise ValueError(f"users is {users}, outside 1..{MAX_USERS}")
        carriers = len(numerology.data_carriers)
        sizes = (carriers, carriers, carriers, GOODPUT_READINGS)
        gr.sync_block.__init__(self, "monitor", None, [(np.float32, s) for s in sizes * users])
        # GNU Radio 3.10.5's vector sink draws the second vector that it is given.
        self.set_output_multiple(2)
        self._views = [np.zeros((users, size)) for size in sizes]
        self._snr_db, self._bits, self._power, self._readings = self._views
        self._deliveries: list[deque[tuple[int, int]]]
        self._deliveries = [deque(maxlen=_GOODPUT_FRAMES + 1) for _ in range(users)]
        self._heard_at = np.zeros(users)
        self._totals = dict.fromkeys(("packets_delivered", "packets_lost", "packets_dropped"), 0)
        self._next_refresh, self._skipped = 0.0, RateLimitedLog()
        self._ended = self._has_run = False

        self.message_port_register_out(pmt.intern("counters"))
        # A Python block finds its handlers by their names.
        for port in "csi", "allocation", "outcome", "queue":
            self.message_port_register_in(pmt.intern(port))
            self.set_msg_handler(pmt.intern(port), getattr(self, f"on_{port}"))
        self.set_msg_handler(pmt.intern("system"), self.on_system)

    def counters(self) -> dict[str, Any]:
        """What the port `counters` has. `goodput` is that of all users together."""
        return {
            "snr_db": self._snr_db.copy(),
            "bits": self._bits.copy(),
            "power": self._power.copy(),
            "goodput": float(self._readings[:, -1].sum()),
            **self._totals,
        }

    def _take(self, message: Any, read: Callable[[], None]) -> None:
        try:
            if read_mark(message) is None:
                read()
        except Exception as error:  # It would end this block's thread.
            self._skipped.add(self.alias(), f"skipped a message: {error}")

    def _row(self, user: int) -> int:
        """With one row, it shows whichever user it is wired to."""
        return user if len(self._bits) > 1 else 0

    def on_csi(self, message: Any) -> None:
        def read() -> None:
            report = Report.from_pmt(message)
            self._snr_db[self._row(report.user)] = 10 * np.log10(report.cnr + 1e-10)

        self._take(message, read)

    def on_allocation(self, message: Any) -> None:
        def read() -> None:
            plan = Allocation.from_pmt(message)
            owners = plan.user if len(plan.user) and len(self._bits) > 1 else 0
            held = np.arange(len(self._bits))[:, None] == owners
            self._bits[:], self._power[:] = held * plan.bits, held * plan.power

        self._take(message, read)

    def on_outcome(self, message: Any) -> None:
        def read() -> None:
            outcome = read_outcome(message)
            row = self._row(outcome["user"])
            self._deliveries[row].append((outcome["time"], outcome["bytes"]))
            self._heard_at[row] = time.monotonic()
            self._totals["packets_delivered"] += outcome["delivered"]
            self._totals["packets_lost"] += outcome["lost"]

        self._take(message, read)

    def on_queue(self, message: Any) -> None:
        def read() -> None:
            dropped = pmt.dict_ref(message, pmt.intern("dropped"), pmt.PMT_NIL)
            self._totals["packets_dropped"] = pmt.to_long(dropped)

        self._take(message, read)

    def start(self) -> bool:
        while self._has_run and not self.empty_p(pmt.intern("system")):  # Left from the last run.
            self.delete_head_nowait(pmt.intern("system"))
        self._ended, self._has_run = False, True
        return True

    def on_system(self, message: Any) -> None:
        self._ended = True

    def _goodput(self, row: int) -> float:
        is_silent = time.monotonic() - self._heard_at[row] > _SILENCE_SECONDS
        if is_silent or len(self._deliveries[row]) < 2:
            return 0.0
        times, sizes = zip(*self._deliveries[row])
        return float(8 * sum(sizes[1:]) / max(times[-1] - times[0], 1))

    def work(self, input_items: list[NDArray[Any]], output_items: list[NDArray[Any]]) -> int:
        if self._ended:
            return -1
        time.sleep(max(self._next_refresh - time.monotonic(), 0))
        self._next_refresh = time.monotonic() + _REFRESH_SECONDS
        self._readings[:, :-1] = self._readings[:, 1:]
        self._readings[:, -1] = [self._goodput(row) for row in range(len(self._readings))]
        for port, output in enumerate(output_items):
            output[:2] = self._views[port % 4][port // 4]
        port = pmt.intern("counters")
        if not pmt.is_null(self.message_subscribers(port)):
            flat = {k: v.ravel() if np.ndim(v) else v for k, v in self.counters().items()}
            self.message_port_pub(port, pmt.to_pmt(flat))
        return 2
