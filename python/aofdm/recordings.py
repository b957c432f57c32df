# SPDX-License-Identifier: GPL-3.0-or-later
"""The flowgraphs behind `aofdm tx` and `aofdm rx`."""

import os
import stat
import threading
import zlib
from dataclasses import dataclass
from typing import IO, Optional

from gnuradio import blocks, gr

from ._native import Allocation, Numerology, Report
from .chains import receiver, transmitter
from .experiments.running import Progress, run
from .files import AnyPath

OPEN_LOOP_MARGIN_DB = 0.25
"""No outcomes trim the margin of a file, and one lost packet spoils it."""


class _Input:
    """A source block for a file that has been checked."""

    def __init__(self, path: AnyPath, item_size: int) -> None:
        status = os.stat(path)
        if not stat.S_ISREG(status.st_mode):
            raise ValueError(f"{path} is not a regular file")
        if status.st_size == 0:
            raise ValueError(f"{path} is empty")
        if status.st_size % item_size:
            raise ValueError(
                f"{path} has an odd length: {status.st_size} bytes are not whole samples"
                f" of {item_size} bytes (cf32)"
            )
        self._size = status.st_size
        self.descriptor = os.open(path, os.O_RDONLY)
        self.block = blocks.file_descriptor_source(item_size, self.descriptor)  # It closes it.

    def share_read(self) -> float:
        return min(os.lseek(self.descriptor, 0, os.SEEK_CUR) / self._size, 1)


def _convert(
    source: _Input, chain: gr.hier_block2, item_size: int, out: IO[bytes], progress: Progress
) -> None:
    """Runs `source` through `chain` into `out`.

    A file sink that meets a full disk leaves its flowgraph hanging. So the items come
    through a pipe, and are written here, where an error can be raised.
    """
    reading, writing = os.pipe()
    graph = gr.top_block()
    graph.connect(source.block, chain, blocks.file_descriptor_sink(item_size, writing))
    errors: list[OSError] = []

    def copy() -> None:
        with open(reading, "rb", buffering=0) as pipe:
            while data := pipe.read(1 << 20):
                try:
                    if not errors:
                        out.write(data)
                except OSError as error:
                    errors.append(error)

    def watch() -> None:
        if errors:
            raise errors[0]
        if progress:
            progress(source.share_read())

    copier = threading.Thread(target=copy, daemon=True)
    copier.start()
    try:
        run(graph, watch)
    finally:
        with open(os.devnull, "wb") as nowhere:  # Ends the pipe; the sink closes this later.
            os.dup2(nowhere.fileno(), writing)
        copier.join()
    watch()


@dataclass(frozen=True)
class Sent:
    packets: int
    frames: int
    samples: int


def transmit(
    path: AnyPath,
    out: IO[bytes],
    allocation: Allocation,
    numerology: Numerology = Numerology(),
    packet_size: int = 1500,
    progress: Progress = None,
) -> Sent:
    """Cuts a file into packets, and writes their frames back to back as complex floats."""
    source = _Input(path, gr.sizeof_char)
    # Different files get different epochs, and one file always gives the same samples.
    epoch = zlib.crc32(os.pread(source.descriptor, 1 << 16, 0)) % 65536
    sender = transmitter(numerology, stream=True, packet_bytes=packet_size, epoch=epoch)
    framer = sender.framer
    framer.set_default_allocation(allocation)
    _convert(source, sender, gr.sizeof_gr_complex, out, progress)
    return Sent(framer.packets_sent(), framer.frames_sent(), framer.samples_sent())


@dataclass(frozen=True)
class Received:
    packets_ok: int
    packets_lost: int
    bytes: int
    frames: int
    frames_with_other_code: int
    report: Optional[Report]
    """The mean over all frames."""


def receive(
    path: AnyPath,
    out: IO[bytes],
    numerology: Numerology = Numerology(),
    progress: Progress = None,
    code: Optional[AnyPath] = None,
) -> Received:
    """Writes the intact packets of a recording, in order."""
    listener = receiver(numerology, stream=True, code=code)
    _convert(_Input(path, gr.sizeof_gr_complex), listener, gr.sizeof_char, out, progress)
    deframer = listener.deframer
    return Received(
        deframer.packets_ok(),
        deframer.packets_lost() + deframer.awaits_more(),
        deframer.bytes_ok(),
        listener.demodulator.frames(),
        listener.decoder.frames_with_other_code(),
        listener.estimator.mean_report(),
    )
