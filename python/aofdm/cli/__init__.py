# SPDX-License-Identifier: GPL-3.0-or-later
"""The `aofdm` command. Each subcommand is a module with `add_options` and `run`."""

import argparse
import json
import os
import re
import signal
import sys
from contextlib import contextmanager
from typing import Any, Iterator, NoReturn, Optional, Sequence

from . import bench, design, doctor, link, load, profile, radio, reproduce, rx, sweep, tx
from .console import say

_COMMANDS = {
    "link": link, "tx": tx, "rx": rx, "radio": radio, "load": load,
    "design": design, "profile": profile, "sweep": sweep, "reproduce": reproduce, "bench": bench,
    "doctor": doctor,
}
_BAD_INPUT, _INTERRUPTED = 2, 130


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # Or -1e5 would be a flag.

    def error(self, message: str) -> NoReturn:
        raise ValueError(message)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="aofdm", description="Closed-loop adaptive OFDM with LDPC coding.")
    commands = parser.add_subparsers(dest="command", required=True, metavar="|".join(_COMMANDS))
    for name, module in _COMMANDS.items():
        # Abbreviations would stop working as flags are added.
        command = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        module.add_options(command)
        if module is not doctor:
            command.add_argument("--plot", metavar="FILE", help="draw it: .png, .svg or .pdf")
        command.add_argument("--json", action="store_true", help="print one JSON object")
    return parser


@contextmanager
def _logs_to_standard_error() -> Iterator[str]:
    """GNU Radio logs to standard output, which must stay clean. Gives a new name for it."""
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        yield f"/dev/fd/{saved}"
    finally:
        sys.stdout.flush()
        os.dup2(saved, 1)
        os.close(saved)


def main(arguments: Optional[Sequence[str]] = None) -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that drafts are removed.
    try:
        options = _parser().parse_args(arguments)
        with _logs_to_standard_error() as standard_output:
            for name in ("output", "csi_out"):
                if getattr(options, name, None) in ("-", "/dev/stdout", "/dev/fd/1"):
                    if options.json:
                        raise ValueError("--json needs standard output for itself")
                    setattr(options, name, standard_output)
            summary, status = _COMMANDS[options.command].run(options)
    except (ValueError, OSError) as error:
        cause = str(error)
        if isinstance(error, OSError) and error.filename is not None:
            cause = f"{error.filename}: {error.strerror}"
        say("aofdm: " + " ".join(cause.splitlines()))
        return _BAD_INPUT
    except KeyboardInterrupt:
        say("aofdm: interrupted")
        return _INTERRUPTED
    if options.json:
        print(json.dumps(summary))
    return int(status)
