# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading and writing files safely, and the JSON form of each value; see docs/formats.md."""

import codecs
import json
import os
import secrets
import shutil
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, Collection, Iterator, Union

from .._native import Allocation, Coding, Numerology, Report

AnyPath = Union[str, "os.PathLike[str]"]
Value = Union[Numerology, Report, Allocation]

JSON_VERSION = 1
MAX_TEXT_BYTES, MAX_ARRAY_BYTES = 4 << 20, 64 << 20


def read_bytes(path: AnyPath) -> bytes:
    """The whole of a small file that is not empty."""
    with open(path, "rb") as file:
        data = file.read(MAX_ARRAY_BYTES + 1)
    limit = MAX_ARRAY_BYTES if data.startswith(b"\x93NUMPY") else MAX_TEXT_BYTES
    if len(data) > limit:
        raise ValueError(f"{path} is larger than the limit of {limit >> 20} MiB")
    if not data.strip():
        raise ValueError(f"{path} is empty")
    return data


def decode_text(data: bytes) -> str:
    """Text as editors and spreadsheets save it: UTF-8, UTF-16 or Windows-1252."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


@contextmanager
def naming(path: AnyPath) -> Iterator[None]:
    """Puts the name of a file before the errors in its content."""
    try:
        yield
    except json.JSONDecodeError as error:
        raise ValueError(f"{path}, line {error.lineno}: not JSON: {error.msg}") from None
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path}: {error}") from None


class Discard(Exception):
    """Leaves a `replacing` block without replacing the file."""


@contextmanager
def replacing(path: AnyPath) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only if the block ends without an error."""
    if not os.path.basename(path):
        raise ValueError(f"'{path}' is not the name of a file")
    is_descriptor = os.fspath(path).startswith(("/dev/std", "/dev/fd/", "/proc/self/fd/"))
    if is_descriptor or (os.path.exists(path) and not os.path.isfile(path)):
        with open(path, "ab", buffering=0) as file:  # A pipe or a device has no place to take.
            yield file
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".aofdm-{secrets.token_hex(4)}")
    try:
        with open(draft, "xb") as file:
            yield file
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        if error.filename in (None, str(draft)):
            error.filename = os.fspath(path)
        raise
    finally:
        draft.unlink(missing_ok=True)


# For each class, its "format" and the attributes that are stored under their own names.
_FORMS = {
    Numerology: ("aofdm-numerology", ("fft_size", "prefix", "data_carriers", "pilot_carriers")),
    Report: ("aofdm-report", ("user", "frame", "time", "gain", "noise", "doppler", "error")),
    Allocation: (
        "aofdm-allocation",
        ("bits", "power", "user", "users", "frame_symbols", "training_period", "map_protection"),
    ),
}
_CODING_KEYS = ("code", "message_bits", "sent_bits", "placement")


def _plain(value: Any) -> Any:
    if isinstance(value, Coding):
        return {key: getattr(value, key) for key in _CODING_KEYS}
    return [value.real, value.imag] if isinstance(value, complex) else value.tolist()


def to_json(value: Value) -> bytes:
    name, keys = _FORMS[type(value)]
    fields = {"format": name, "version": JSON_VERSION, **{k: getattr(value, k) for k in keys}}
    lines = (f'  "{key}": {json.dumps(item, default=_plain)}' for key, item in fields.items())
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def write_json(value: Value, path: AnyPath) -> None:
    """Saves a `Numerology`, `Report` or `Allocation`."""
    with replacing(path) as file:
        file.write(to_json(value))


def parse_json(text: str) -> Any:
    """Some writers put 64.0 for 64, so whole numbers become ints."""

    def number(digits: str) -> float:
        value = float(digits)
        return int(value) if value.is_integer() and abs(value) < 2**53 else value

    return json.loads(text, parse_float=number)


def format_of(fields: Any, names: Collection[str], version: int) -> str:
    """The "format" of a JSON object. It must be one of `names`, at that version."""
    name = fields.get("format") if isinstance(fields, dict) else None
    if not isinstance(name, str) or name not in names:
        wanted = "one of " * (len(names) > 1) + ", ".join(names)
        raise ValueError(f'it is not a JSON object whose "format" is {wanted}')
    if fields.get("version") != version:
        found = fields.get("version")
        raise ValueError(f"its version is {found!r}, and only {version} can be read")
    return name


def from_fields(fields: Any) -> Value:
    kinds = {name: (kind, keys) for kind, (name, keys) in _FORMS.items()}
    kind, keys = kinds[format_of(fields, kinds, JSON_VERSION)]
    arguments = {key: fields[key] for key in keys if key in fields}
    try:
        if "gain" in arguments:
            if any(len(pair) != 2 for pair in arguments["gain"]):
                raise ValueError("gain must hold pairs of a real and an imaginary part")
            arguments["gain"] = [complex(re, im) for re, im in arguments["gain"]]
        if "users" in arguments:
            arguments["users"] = [Coding(**coding) for coding in arguments["users"]]
        return kind(**arguments)
    except (TypeError, OverflowError):
        raise ValueError(f"one of {', '.join(keys)} is missing or of the wrong type") from None


def read_json(path: AnyPath) -> Value:
    """Loads what `write_json` or `aofdm rx --csi-out` saved."""
    text = decode_text(read_bytes(path))
    with naming(path):
        return from_fields(parse_json(text))


def read_value(path: AnyPath, kind: type) -> Any:
    """Like `read_json`, where only one class will do."""
    value = read_json(path)
    if not isinstance(value, kind):
        raise ValueError(f"{path} does not hold a {kind.__name__.lower()}")
    return value
