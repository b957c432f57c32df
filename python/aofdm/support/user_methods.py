# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns what a user gives as a loading method into a registered name."""

import inspect
import itertools
import os
import runpy
from contextlib import contextmanager
from typing import Any, Callable, Iterator, Union

from .. import _native, loading

Method = Union[str, Callable[..., Any]]

_counter = itertools.count()


def _goal_of(function: Callable[..., Any], goal: str) -> str:
    # One that takes bits is for the least power, and must not be handed a power.
    takes_bits = list(inspect.signature(function).parameters)[2:3] == ["bits"]
    return "min_power" if goal == "max_rate" and takes_bits else goal


@contextmanager
def lent_method(method: Method, goal: str) -> Iterator[str]:
    """Like `resolve_method`, and for a function too, which is let go at the end."""
    if not callable(method):
        yield resolve_method(method, goal)
        return
    name = f"{getattr(method, '__name__', 'function')}:{next(_counter)}"
    goal = _goal_of(method, goal)
    loading.register(goal, name, method)
    try:
        yield name
    finally:
        _native.forget_method(goal, name)


def resolve_method(method: str, goal: str) -> str:
    """`method` is a name, or FILE.py:FUNCTION."""
    path, _, function_name = method.rpartition(":")
    if not path.endswith(".py"):
        return method
    os.stat(path)
    try:
        function: Any = runpy.run_path(path).get(function_name)
    except Exception as error:  # It is the user's code, and may raise anything.
        raise ValueError(f"{path}: {type(error).__name__}: {error}") from error
    if not callable(function):
        raise ValueError(f"{path} has no function {function_name!r}")

    def guarded(*arguments: Any, **options: Any) -> Any:
        try:
            return function(*arguments, **options)
        except loading.Infeasible:
            raise
        except Exception as error:
            raise ValueError(f"{method}: {type(error).__name__}: {error}") from error

    setattr(guarded, "__wrapped__", function)  # So that its parameters can be seen.
    loading.register(_goal_of(function, goal), method, guarded)
    return method
