# SPDX-License-Identifier: GPL-3.0-or-later
"""The result of one suite of `aofdm bench`."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Table:
    name: str
    headline: str
    """The column to plot."""
    rows: list[dict[str, Any]]
    """They have the same keys, of which the first names the row."""

    def markdown(self) -> str:
        def cell(value: Any) -> str:
            if not isinstance(value, float):
                return str(value)
            return f"{value:.0f}" if 1000 <= value < 1e9 else f"{value:.3g}"

        lines = [[key.replace("_", " ") for key in self.rows[0]]]
        lines += [[cell(value) for value in row.values()] for row in self.rows]
        widths = [max(map(len, column)) for column in zip(*lines)]
        lines.insert(1, ["-" * width for width in widths])
        return "\n".join(
            "| " + " | ".join(map(str.ljust, line, widths)) + " |" for line in lines
        )
