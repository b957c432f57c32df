# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads measured channels, to load them or to replay them; see docs/formats.md."""

import os
import re
from typing import Any, Optional

import numpy as np
from numpy.typing import NDArray

from .._native import Numerology, Report, channel_names
from . import taps
from .files import NPY_SIGNATURE, AnyPath, decode_text, naming, read_bytes, suffix_of
from .json_values import from_fields, parse_json
from .tables import Table, is_list, load_npy, read_table

Gains = NDArray[np.complex128]
"""Scaled to a noise power of 1, so that |gain|^2 is the cnr. A file without phases gives cnr."""

_COLUMNS = ("cnr", "snr", "cnr_linear", "snr_linear", "cnr_db", "snr_db", "cnrdb", "snrdb")
_JSON_OBJECTS = re.compile(r"[\s\[]*\{")

# The carriers that Wi-Fi cards report on, out of 64: Intel 5300, 802.11a, and 802.11n.
_WIFI_CARRIERS = {
    30: [*range(-28, 0, 2), -1, *range(1, 28, 2), 28],
    52: [*range(-26, 0), *range(1, 27)],
    56: [*range(-28, 0), *range(1, 29)],
}


def _linear(name: str, values: Any, lines: Optional[list[int]] = None) -> NDArray[np.float64]:
    """Checks a column of SNRs. An error names the line, or else the entry."""
    try:
        values = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths") from None
    if values.dtype.kind not in "iufc" or values.ndim == 0 or values.size == 0:
        raise ValueError(f"{name} is not a list of numbers")
    with np.errstate(over="ignore"):
        cnr = 10 ** (values.real / 10) if name.endswith("db") else values.real.astype(float)
    wrong = np.argwhere(~((cnr >= 0) & (cnr <= 1e100) & (values.imag == 0)))
    if len(wrong):
        index = tuple(wrong[0])
        where = f"line {lines[index[0]]}" if lines else f"row {', '.join(map(str, index))}"
        value = np.real_if_close(values[index])
        hint = "; if it is in dB, name it cnr_db" if value.real < 0 else ""
        raise ValueError(f"{where}: {name} is {value}, which is no SNR{hint}")
    return cnr


def _from_table(table: Table) -> NDArray[np.float64]:
    name = next((name for name in _COLUMNS if name in table.names), None)
    if name is None:
        raise ValueError("it has no column named cnr, cnr_db, snr or snr_db")
    if table.names.count(name) > 1:
        raise ValueError(f"it has two columns named {name}")
    return _linear(name, table.column(table.names.index(name)), [row.line for row in table.rows])


def _from_json(fields: Any) -> NDArray[Any]:
    if isinstance(fields, list) and fields and isinstance(fields[0], dict):
        stack = [_from_json(item) for item in fields]
        if len({each.shape for each in stack}) > 1:
            raise ValueError("its reports have different numbers of carriers")
        return np.array(stack)
    if not isinstance(fields, dict):
        return _linear("cnr", fields)
    lists = {key.lower(): value for key, value in fields.items()}
    name = next((name for name in _COLUMNS if name in lists), None)
    if name and "format" not in fields:
        return _linear(name, lists[name])
    report = from_fields(fields)
    if not isinstance(report, Report):
        raise ValueError("it does not hold a report")
    return report.gain / np.sqrt(report.noise)


def _from_array(array: NDArray[Any]) -> NDArray[Any]:
    _linear("cnr", np.abs(array) ** 2 if np.iscomplexobj(array) else array)
    return array.ravel() if array.ndim == 2 and 1 in array.shape else array


def read_csi(path: AnyPath) -> NDArray[np.float64]:
    """Each carrier's SNR at power 1, from a JSON report, a `.npy` array or a text table.

    A stack of reports gives a row for each.
    """
    data = read_bytes(path)
    with naming(path):
        if data.startswith(NPY_SIGNATURE):
            values = _from_array(load_npy(data))
        elif _JSON_OBJECTS.match(text := decode_text(data)) or is_list(text):
            values = _from_json(parse_json(text))
        else:
            values = _from_table(read_table(text, _COLUMNS))
    return np.abs(values) ** 2 if np.iscomplexobj(values) else values


def _frequencies(count: int, numerology: Numerology) -> NDArray[np.float64]:
    """Where `count` measurements lie, in cycles a sample."""
    carriers = np.array(numerology.data_carriers)
    if count == len(carriers):
        return carriers / numerology.fft_size
    if count in _WIFI_CARRIERS:
        return np.array(_WIFI_CARRIERS[count]) / 64
    return np.linspace(carriers[0], carriers[-1], count) / numerology.fft_size


def _snapshots(gains: Gains, numerology: Numerology) -> Gains:
    """An impulse response that fits the prefix, for each row of `gains`.

    A receiver gives each packet its own delay, phase and gain. Those are taken out, as they
    would make the channel jump.
    """
    if gains.ndim != 2 or gains.shape[1] < 2 or not np.abs(gains).sum(axis=1).all():
        raise ValueError("measured CSI needs rows of two or more carriers, none of them all zero")
    frequencies = _frequencies(gains.shape[1], numerology)
    spacing = np.median(np.diff(frequencies))
    usual = np.isclose(np.diff(frequencies), spacing)
    slopes = np.angle((gains[:, 1:] * gains[:, :-1].conj())[:, usual].sum(axis=1)) / spacing
    gains = gains * np.exp(-1j * np.outer(slopes, frequencies))
    gains /= np.sqrt(np.mean(np.abs(gains) ** 2, axis=1, keepdims=True))
    phase_steps = np.angle((gains[1:] * gains[:-1].conj()).sum(axis=1))
    gains[1:] *= np.exp(-1j * np.cumsum(phase_steps))[:, None]

    reach = min(numerology.prefix // 2, int(0.4 / spacing), 256)
    basis = np.exp(-2j * np.pi * np.outer(frequencies, np.arange(-reach, reach + 1)))
    # The ridge keeps the response tame outside the measured band.
    normal = basis.conj().T @ basis + 1e-3 * len(basis) * np.eye(2 * reach + 1)
    return np.linalg.solve(normal, basis.conj().T @ gains.T).T


def read_channel(path: AnyPath, numerology: Numerology = Numerology()) -> dict[str, Any]:
    """The arguments of the `channel` block for a file of taps, or of measured CSI."""
    data = read_bytes(path)
    with naming(path):
        if data.startswith(NPY_SIGNATURE):
            array = load_npy(data)
            if array.ndim != 2 or min(array.shape) <= (1 if np.iscomplexobj(array) else 2):
                return {"taps": taps.from_array(array)}
            values = _from_array(array)
        elif suffix_of(path) in taps.RAW_SUFFIXES:
            return {"taps": taps.from_raw(data)}
        elif _JSON_OBJECTS.match(text := decode_text(data)):
            values = _from_json(parse_json(text))
        else:
            table = read_table(text, _COLUMNS, implied=taps.COLUMNS)
            if not set(table.names) & set(_COLUMNS):
                return {"taps": taps.from_table(table)}
            values = _from_table(table)
        gains = values if np.iscomplexobj(values) else np.sqrt(values) + 0j
        return {"snapshots": _snapshots(np.atleast_2d(gains), numerology).tolist()}


def channel_options(channel: Any, numerology: Numerology) -> dict[str, Any]:
    """The `channel` block's arguments for the name of a profile, a file, or taps."""
    if not isinstance(channel, (str, os.PathLike)):
        return {"taps": channel}
    names = channel_names()
    if channel in names:
        return {"profile": channel}
    if not os.path.exists(channel):
        raise ValueError(f"channel '{channel}' is neither a file nor one of {', '.join(names)}")
    return read_channel(channel, numerology)
