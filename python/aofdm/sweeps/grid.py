# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads NAME=VALUES, and combines the values into points."""

import itertools
import json
import math
import re
from decimal import Decimal
from typing import Any, Iterator, Sequence

Grid = dict[str, list[Any]]
Point = dict[str, Any]

MAX_POINTS = 10_000

_NUMBER = r"[-+]?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d{1,2})?"
_WORDS = {"none": None, "true": True, "false": False}


def _plain(number: Decimal) -> float:
    """So that 5, 5.0 and 5e0 are one value."""
    return int(number) if number == int(number) else float(number)


def _span(start: Decimal, stop: Decimal, step: Decimal) -> list[float]:
    if step <= 0:
        raise ValueError("the step must be above 0")
    count = int(abs(stop - start) / step) + 1
    if count > MAX_POINTS:
        raise ValueError(f"that is {count} values, and the limit is {MAX_POINTS}")
    return [_plain(start + i * step.copy_sign(stop - start)) for i in range(count)]


def _item(text: str) -> list[Any]:
    if span := re.fullmatch(rf"({_NUMBER})\.\.({_NUMBER})(?::({_NUMBER}))?", text):
        return _span(*(Decimal(part) for part in span.groups("1")))
    if re.fullmatch(_NUMBER, text):
        return [_plain(Decimal(text))]
    if re.fullmatch(rf"{_NUMBER}(:{_NUMBER}){{2}}", text):  # MATLAB and Python disagree on it.
        raise ValueError("write a range as FIRST..LAST:STEP")
    if not text:
        raise ValueError("a value is empty")
    return [_WORDS.get(text.lower(), text)]


def _values(text: str) -> Iterator[Any]:
    """Commas separate them, except inside a JSON list, object or string."""
    while True:
        text = text.strip()
        if text.startswith(("[", "{", '"')):
            try:
                value, end = json.JSONDecoder().raw_decode(text)
            except (json.JSONDecodeError, RecursionError):
                raise ValueError(f"{text[:40]} is not JSON") from None
            extra, comma, text = text[end:].partition(",")
            if extra.strip():
                raise ValueError(f"a comma is missing before {extra.strip()}")
            yield value
        else:
            item, comma, text = text.partition(",")
            yield from _item(item.strip())
        if not comma:
            return


def read_grid(words: Sequence[str]) -> Grid:
    grid: Grid = {}
    for word in words:
        name, equals, text = word.partition("=")
        name = name.strip().replace("-", "_")
        if not equals or not name.isidentifier():
            raise ValueError(f"'{word}' is not NAME=VALUES, such as snr=0..20:5")
        if name in grid:
            raise ValueError(f"{name} is given twice; put commas between its values")
        try:
            values = list(itertools.islice(_values(text), MAX_POINTS + 1))
        except ValueError as error:
            raise ValueError(f"{word[:80]}: {error}") from None
        grid[name] = list({label(value): value for value in values}.values())
        if math.prod(map(len, grid.values())) > MAX_POINTS or len(values) > MAX_POINTS:
            raise ValueError(f"with {name} the grid has more than the limit of {MAX_POINTS} points")
    return grid


def points_of(grid: Grid) -> list[Point]:
    """The last name changes fastest."""
    return [dict(zip(grid, values)) for values in itertools.product(*grid.values())]


def label(value: Any) -> str:
    """A value as a user would type it."""
    if value is None:
        return "none"
    return value if isinstance(value, str) else json.dumps(value)


def describe(point: Point) -> str:
    return " ".join(f"{name}={label(value)}" for name, value in point.items())
