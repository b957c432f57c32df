# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a flowgraph to its end, so that it can be watched and interrupted."""

import threading
from typing import Any, Callable

from gnuradio import gr


def wait(graph: gr.top_block) -> None:
    gr.top_block_wait_unlocked(graph._impl)  # The usual wait() polls, ten times a second.


def run(graph: gr.top_block, watch: Callable[[], Any] = lambda: None, pause: float = 0.1) -> None:
    """Calls `watch` every `pause` seconds, and once more when the flowgraph has ended."""
    ended = threading.Event()

    def await_end() -> None:
        wait(graph)
        ended.set()

    graph.start()
    threading.Thread(target=await_end, daemon=True).start()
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
