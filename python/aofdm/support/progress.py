# SPDX-License-Identifier: GPL-3.0-or-later
"""How long work says how far it has come."""

from typing import Any, Callable, Collection, Iterator, Optional, TypeVar

Progress = Optional[Callable[[float], Any]]
"""Is told now and then what share of the work is done."""

Item = TypeVar("Item")


def reporting(items: Collection[Item], progress: Progress) -> Iterator[Item]:
    """Gives `items`, and tells `progress` as each is done with."""
    for done, item in enumerate(items, 1):
        yield item
        if progress:
            progress(done / len(items))
