# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a flowgraph to its end, so that it can be watched and interrupted."""

import threading
import time
from typing import Any, Callable, Optional

from gnuradio import gr

Progress = Optional[Callable[[float], Any]]
"""Is told now and then what share of the work is done."""


def run(graph: gr.top_block, watch: Callable[[], Any] = lambda: None, pause: float = 0.1) -> None:
    """Calls `watch` every `pause` seconds, and once more when the flowgraph has ended."""
    ended = threading.Event()

    def wait() -> None:
        gr.top_block_wait_unlocked(graph._impl)  # The usual wait() polls, ten times a second.
        ended.set()

    graph.start()
    threading.Thread(target=wait, daemon=True).start()
    try:
        while not ended.wait(pause):
            watch()
        watch()
    finally:
        graph.stop()
        ended.wait(2)


def connected(*chain: Any) -> gr.top_block:
    graph = gr.top_block()
    graph.connect(*chain)
    return graph


def cpu_seconds(graph: gr.top_block) -> float:
    """Of all threads together."""
    start = time.process_time()
    run(graph)
    return time.process_time() - start
