# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns the link's messages into streams that the stock GUI sinks can plot."""

import time
from collections import deque
from typing import Any, Callable

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from ._native import Allocation, Numerology, Report, read_mark

_REFRESH_SECONDS = 0.05
_GOODPUT_FRAMES = 16
_GOODPUT_READINGS = 200


class monitor(gr.sync_block):
    """Message inputs: `csi`, `allocation` and `outcome`.

    Twenty times a second it puts out three vectors: each data carrier's SNR in dB, its
    bits, and the last 200 readings of the goodput, in bits for each sample.
    """

    def __init__(self, numerology: Numerology = Numerology()) -> None:
        carriers = len(numerology.data_carriers)
        outputs = [(np.float32, size) for size in (carriers, carriers, _GOODPUT_READINGS)]
        gr.sync_block.__init__(self, "monitor", None, outputs)
        # GNU Radio 3.10.5's vector sink draws the second vector that it is given.
        self.set_output_multiple(2)
        self._readings = np.zeros(_GOODPUT_READINGS)
        self._snr_db = np.zeros(carriers)
        self._bits = np.zeros(carriers)
        self._deliveries: deque[tuple[int, int]] = deque(maxlen=_GOODPUT_FRAMES + 1)
        self._next_refresh = 0.0
        self._ended = False

        # A Python block finds its handlers by their names.
        for port, handler in (
            ("csi", self.on_csi),
            ("allocation", self.on_allocation),
            ("outcome", self.on_outcome),
        ):
            self.message_port_register_in(pmt.intern(port))
            self.set_msg_handler(pmt.intern(port), handler)
        self.set_msg_handler(pmt.intern("system"), self.on_system)

    def _take(self, message: Any, read: Callable[[], None]) -> None:
        try:
            if read_mark(message) is None:
                read()
        except (ValueError, TypeError, KeyError, RuntimeError) as error:
            gr.logger(self.alias()).warn(f"skipped a message: {error}")

    def on_csi(self, message: Any) -> None:
        def read() -> None:
            self._snr_db[:] = 10 * np.log10(Report.from_pmt(message).cnr + 1e-10)

        self._take(message, read)

    def on_allocation(self, message: Any) -> None:
        self._take(message, lambda: np.copyto(self._bits, Allocation.from_pmt(message).bits))

    def on_outcome(self, message: Any) -> None:
        def read() -> None:
            outcome = pmt.to_python(message)
            self._deliveries.append((int(outcome["time"]), int(outcome["bytes"])))

        self._take(message, read)

    def on_system(self, message: Any) -> None:
        self._ended = True

    def _goodput(self) -> float:
        if len(self._deliveries) < 2:
            return 0.0
        times, sizes = zip(*self._deliveries)
        return float(8 * sum(sizes[1:]) / max(times[-1] - times[0], 1))

    def work(self, input_items: list[NDArray[Any]], output_items: list[NDArray[Any]]) -> int:
        if self._ended:
            return -1
        time.sleep(max(self._next_refresh - time.monotonic(), 0))
        self._next_refresh = time.monotonic() + _REFRESH_SECONDS
        self._readings = np.append(self._readings[1:], self._goodput())
        for output, value in zip(output_items, (self._snr_db, self._bits, self._readings)):
            output[:2] = value
        return 2
