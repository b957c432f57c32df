# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a transceiver between a radio and its payloads."""

import time
from typing import Any, Callable, Optional, Sequence

from gnuradio import gr

from .._native import MAX_FFT_SIZE, Numerology
from .payloads import Counters, Payload

_POLL_SECONDS = 0.01


def oversampled(numerology: Numerology, factor: int) -> Numerology:
    """The same signal at `factor` times the sample rate, so no filter is needed."""
    if numerology.fft_size * factor > MAX_FFT_SIZE:
        raise ValueError(f"an FFT of {numerology.fft_size} can't be oversampled {factor} times")
    sizes = numerology.fft_size * factor, numerology.prefix * factor
    return Numerology(*sizes, numerology.data_carriers, numerology.pilot_carriers)


def run_node(
    graph: gr.top_block,
    node: Any,
    payloads: Sequence[Payload],
    seconds: Optional[float],
    flush_seconds: float,
    each_second: Callable[[Counters], Any],
) -> tuple[Counters, bool]:
    """Runs until the payloads are done, the time is up, or it is interrupted.

    Returns the last counters, and whether they were done.
    """
    for payload in payloads:
        graph.msg_connect(node, "pdus", payload, "pdus")
    began, shown, is_done = time.monotonic(), 0, False

    def counters() -> Counters:
        now = {**node.counters(), "seconds": time.monotonic() - began}
        return now | {key: value for p in payloads for key, value in p.summary().items()}

    graph.start()
    try:
        while not is_done and (seconds is None or time.monotonic() - began < seconds):
            time.sleep(_POLL_SECONDS)
            now = counters()
            is_done = all([payload.poll(node, now) for payload in payloads])
            for error in filter(None, (payload.error for payload in payloads)):
                raise error
            if int(now["seconds"]) > shown:
                shown = int(now["seconds"])
                each_second(now)
        time.sleep(flush_seconds if is_done else 0)
    except KeyboardInterrupt:
        pass
    finally:
        last = counters()
        graph.stop()
        graph.wait()
    return last, is_done
