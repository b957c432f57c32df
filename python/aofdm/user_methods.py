# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns what a user gives as a loading method into a registered name."""

import os
import runpy
from typing import Any, Callable, Union

from . import loading

Method = Union[str, Callable[..., Any]]


def resolve_method(method: Method, goal: str) -> str:
    """`method` is a name, a function, or FILE.py:FUNCTION."""
    if callable(method):
        name = f"{getattr(method, '__name__', 'function')} at {id(method):#x}"
        loading.register(goal, name, method)
        return name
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
        except Exception as error:
            raise ValueError(f"{method}: {type(error).__name__}: {error}") from error

    setattr(guarded, "__wrapped__", function)  # So that its parameters can be seen.
    loading.register(goal, method, guarded)
    return method
