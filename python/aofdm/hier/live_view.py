# SPDX-License-Identifier: GPL-3.0-or-later
"""A `monitor` with its plots, as one widget. Qt is loaded only when one is made."""

from importlib import import_module
from typing import Any

from gnuradio import gr

from .. import _native
from .._native import Numerology
from .monitor import GOODPUT_READINGS, monitor

_COLOURS = ("blue", "red", "dark green", "magenta", "black", "cyan", "dark red", "dark blue")


class live_view(gr.hier_block2):
    """Shows each carrier's SNR, bits and power, the goodput, and the losses and drops.

    Its message ports are those of `monitor`, as is `counters()`. `widget` is for a Qt layout.
    Each of up to 8 users has a colour, which shows who holds a carrier.
    """

    def __init__(
        self, numerology: Numerology = Numerology(), users: int = 1, sample_rate: float = 20e6
    ) -> None:
        from gnuradio import blocks, qtgui
        from PyQt5 import QtCore, QtWidgets

        if users not in range(1, len(_COLOURS) + 1):
            raise ValueError(f"users is {users}, outside 1..{len(_COLOURS)}")
        if QtWidgets.QApplication.instance() is None:
            raise ValueError("live_view needs a Qt application; without one, use monitor")
        nothing = gr.io_signature(0, 0, 0)
        gr.hier_block2.__init__(self, "live_view", nothing, nothing)
        self._monitor, self._megasamples = monitor(numerology, users), sample_rate / 1e6
        self.widget = QtWidgets.QWidget()
        grid = QtWidgets.QGridLayout(self.widget)
        carriers = len(numerology.data_carriers)
        most_mbps = 7 * self._megasamples * carriers / numerology.symbol_samples
        for place, (title, size, low, high) in enumerate((
            ("SNR (dB)", carriers, -5, 40),
            ("Bits", carriers, 0, _native.MAX_BITS + 0.5),
            ("Power (flat is 1)", carriers, 0, 3),
            ("Goodput (Mb/s)", GOODPUT_READINGS, 0, most_mbps),
        )):
            is_history = place == 3
            x_axis = (-10, 0.05, "Seconds") if is_history else (0, 1, "Data carrier")
            sink = qtgui.vector_sink_f(size, *x_axis, title, "", users, None)
            sink.set_update_time(0.05)
            sink.set_y_axis(low, high)
            sink.set_ref_level(low)
            sink.enable_grid(True)
            for user in range(users):
                sink.set_line_label(user, f"User {user}")
                sink.set_line_color(user, _COLOURS[user])
                sink.set_line_width(user, 2)
                if place in (1, 2):
                    sink.set_line_marker(user, 0)
                scale = [blocks.multiply_const_ff(self._megasamples, size)] if is_history else []
                self.connect((self._monitor, 4 * user + place), *scale, (sink, user))
            plot = import_module("PyQt5.sip").wrapinstance(sink.qwidget(), QtWidgets.QWidget)
            for part in plot.findChildren(QtWidgets.QWidget):
                if users == 1 and part.inherits("QwtLegend"):
                    part.setFixedWidth(0)
            grid.addWidget(plot, place % 2, place // 2)
        self._label = QtWidgets.QLabel()
        grid.addWidget(self._label, 2, 0, 1, 2)
        self._timer = QtCore.QTimer(self.widget)
        self._timer.timeout.connect(self._show_counters)
        self._timer.start(200)

        inner = self._monitor.to_basic_block()
        for port in "csi", "allocation", "outcome", "queue", "counters":
            _native.expose_port(self._impl, inner, port, is_input=port != "counters")

    def counters(self) -> dict[str, Any]:
        return self._monitor.counters()

    def _show_counters(self) -> None:
        now = self.counters()
        self._label.setText(
            "{mbps:.2f} Mb/s. Packets: {packets_delivered} delivered, {packets_lost} lost on air,"
            " {packets_dropped} dropped".format(mbps=now["goodput"] * self._megasamples, **now)
        )
