# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns what a user gives as a loading method into a registered name."""

import inspect
import os
import runpy
from typing import Any, Callable, Union

from .. import loading

Method = Union[str, Callable[..., Any]]


def _register(goal: str, name: str, function: Callable[..., Any]) -> str:
    # One that takes bits is for the least power, and must not be handed a power.
    if goal == "max_rate" and list(inspect.signature(function).parameters)[2:3] == ["bits"]:
        goal = "min_power"
    loading.register(goal, name, function)
    return name


def resolve_method(method: Method, goal: str) -> str:
    """`method` is a name, a function, or FILE.py:FUNCTION."""
    if callable(method):
        name = f"{getattr(method, '__name__', 'function')}:{id(method):#x}"
        return _register(goal, name, method)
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
    return _register(goal, method, guarded)
