# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's rows, and their CSV."""

import csv
import io
from typing import Any

from .grid import Point, label
from .journal import VERSION
from .kinds import KINDS
from .schedule import Tally

Row = dict[str, Any]


def row_of(tally: Tally) -> Row:
    figures = KINDS[tally.job.kind].figures(tally.trials)
    return {**figures, "trials": len(tally.trials)}


def _cell(value: Any) -> Any:
    if type(value) in (int, float):
        return value
    text = label(value)
    # A spreadsheet would take these for the start of a formula.
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def to_csv(points: list[Point], rows: list[Row]) -> bytes:
    """A figure that has no value is an empty cell."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow([*points[0], *rows[0], "format_version"])
    for point, row in zip(points, rows):
        writer.writerow([*map(_cell, point.values()), *row.values(), VERSION])
    return text.getvalue().encode(errors="backslashreplace")
