# SPDX-License-Identifier: GPL-3.0-or-later
"""What a transceiver carries: a file, UDP datagrams, or a TUN device's packets."""

import fcntl
import os
import socket
import struct
import threading
import time
from contextlib import suppress
from typing import IO, Any, Callable, Optional

import pmt
from gnuradio import gr

from .._native import MAX_PACKET_BYTES
from ..formats.sample_files import Input

Counters = dict[str, Any]

FILE_HEADER = struct.Struct(">BQQ")
"""The format's version, where the piece starts, and the file's size."""

_FILE_VERSION = 1
_TUNSETIFF, _IFF_TUN_NO_PI = 0x400454CA, 0x1001


class Payload(gr.basic_block):
    """Gets the packets that arrive, and is polled until it is done."""

    def __init__(self) -> None:
        gr.basic_block.__init__(self, "payload", None, None)
        self.error: Optional[Exception] = None
        self.message_port_register_in(pmt.intern("pdus"))
        self.set_msg_handler(pmt.intern("pdus"), self.on_pdu)

    def on_pdu(self, message: Any) -> None:
        try:
            self.take(bytes(pmt.u8vector_elements(pmt.cdr(message))))
        except Exception as error:  # It would end this block's thread in silence.
            self.error = error

    def take(self, packet: bytes) -> None:
        pass

    def poll(self, node: Any, counters: Counters) -> bool:
        """Returns whether it is done."""
        return False

    def summary(self) -> Counters:
        return {}


class FileSender(Payload):
    """If the other end restarts, so does the file."""

    def __init__(self, source: Input, packet_size: int) -> None:
        Payload.__init__(self)
        if source.size is None:
            raise ValueError(f"{source.name} is not a regular file, so it couldn't be sent again")
        if not FILE_HEADER.size < packet_size <= MAX_PACKET_BYTES:
            raise ValueError(f"--packet-size is outside {FILE_HEADER.size + 1}..{MAX_PACKET_BYTES}")
        self._source, self._size, self._piece = source, source.size, packet_size - FILE_HEADER.size
        self._offset = self._restarts = 0

    def poll(self, node: Any, counters: Counters) -> bool:
        if counters["peer_restarts"] != self._restarts:
            self._offset, self._restarts = 0, counters["peer_restarts"]
        if self._offset >= max(self._size, 1):
            return bool(counters["queued_bytes"] == 0)
        while self._offset < max(self._size, 1):
            wanted = min(self._piece, self._size - self._offset)
            data = os.pread(self._source.file.fileno(), wanted, self._offset)
            if len(data) < wanted:
                raise ValueError(f"{self._source.name} shrank while it was being sent")
            if not node.offer(FILE_HEADER.pack(_FILE_VERSION, self._offset, self._size) + data):
                break
            self._offset += self._piece
        return False


class FileReceiver(Payload):
    """Without retransmission, lost pieces leave zeros, and silence ends the file."""

    def __init__(self, out: IO[bytes], is_reliable: bool, patience: float) -> None:
        Payload.__init__(self)
        if not out.seekable():
            raise ValueError("--receive needs a regular file, as the other end may start again")
        self._out, self._is_reliable, self._patience = out, is_reliable, patience
        self.size: Optional[int] = None
        self.arrived = self._end = self._frames = 0
        self._first_at = self._last_at = self._heard_at = 0.0

    def take(self, packet: bytes) -> None:
        if len(packet) < FILE_HEADER.size or packet[0] != _FILE_VERSION or self.is_whole():
            return
        _, offset, size = FILE_HEADER.unpack_from(packet)
        data = packet[FILE_HEADER.size:]
        if offset + len(data) > size or size >> 48:
            return
        if offset == 0 or (self.size is None and not self._is_reliable):
            self._out.truncate(0)
            self.size, self.arrived, self._end, self._first_at = size, 0, 0, time.monotonic()
        follows = offset == self._end or (offset > self._end and not self._is_reliable)
        if size == self.size and follows:
            self._out.seek(offset)
            self._out.write(data)
            self._end, self._last_at = offset + len(data), time.monotonic()
            self.arrived += len(data)

    def is_whole(self) -> bool:
        return self.arrived == self.size

    def poll(self, node: Any, counters: Counters) -> bool:
        # It stays while the other end still asks, in case the last receipt was lost.
        if counters["frames_heard"] != self._frames:
            self._frames, self._heard_at = counters["frames_heard"], time.monotonic()
        may_end = self.is_whole() or (self.size is not None and not self._is_reliable)
        return may_end and time.monotonic() - self._heard_at > self._patience

    def summary(self) -> Counters:
        return {
            "file_bytes": self.size,
            "file_bytes_received": self.arrived,
            "file_seconds": self._last_at - self._first_at,
        }


class Datagrams(Payload):
    """Each packet that `read` gives is sent, or dropped if the queue is full."""

    def __init__(self, read: Callable[[], bytes], write: Callable[[bytes], Any]) -> None:
        Payload.__init__(self)
        self._read, self._write = read, write
        self._reader: Optional[threading.Thread] = None
        self._dropped = 0

    def _pump(self, node: Any) -> None:
        try:
            while True:
                packet = self._read()
                if not 0 < len(packet) <= MAX_PACKET_BYTES or not node.offer(packet):
                    self._dropped += 1
        except OSError as error:
            self.error = error

    def take(self, packet: bytes) -> None:
        with suppress(OSError):  # Nobody listens, or the interface is down.
            self._write(packet)

    def poll(self, node: Any, counters: Counters) -> bool:
        if self._reader is None:
            self._reader = threading.Thread(target=self._pump, args=[node], daemon=True)
            self._reader.start()
        return False

    def summary(self) -> Counters:
        return {"packets_dropped": self._dropped}


def _address(text: str) -> tuple[str, int]:
    host, _, port = text.rpartition(":")
    if not port.isdecimal() or not 0 < int(port) < 65536:
        raise ValueError(f"--udp {text!r} is neither PORT nor HOST:PORT")
    return host or "127.0.0.1", int(port)


def udp(listen: str, deliver: str) -> Datagrams:
    own, target = _address(listen), _address(deliver)
    port = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        port.bind(own)
        target = socket.gethostbyname(target[0]), target[1]
    except OSError as error:
        raise ValueError(f"--udp {listen} {deliver}: {error.strerror}") from None
    return Datagrams(lambda: port.recv(1 << 16), lambda packet: port.sendto(packet, target))


def tun(name: str) -> Datagrams:
    if not 0 < len(os.fsencode(name)) < 16:
        raise ValueError(f"--tun {name!r} must have 1..15 characters")
    try:
        device = os.open("/dev/net/tun", os.O_RDWR)
        fcntl.ioctl(device, _TUNSETIFF, struct.pack("16sH22x", os.fsencode(name), _IFF_TUN_NO_PI))
    except OSError as error:
        raise ValueError(
            f"--tun {name}: {error.strerror}; it takes root, or a device from"
            " 'ip tuntap add NAME mode tun user YOU'"
        ) from None
    return Datagrams(lambda: os.read(device, 1 << 16), lambda packet: os.write(device, packet))
