# SPDX-License-Identifier: GPL-3.0-or-later
"""The peak resident memory of the commands, each in a process of its own. Linux only."""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from .running import Progress
from .table import Table

# The kernel's own count for a child process would include its parent's memory.
_COMMAND = """
import sys
from gnuradio.aofdm.cli import main
status = main(sys.argv[1:])
print(open("/proc/self/status").read())
sys.exit(status)
"""


def peak_megabytes(*arguments: object) -> float:
    done = subprocess.run(
        [sys.executable, "-c", _COMMAND, *map(str, arguments)],
        env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
        capture_output=True,
        text=True,
        check=True,
    )
    return int(re.findall(r"VmHWM:\s*(\d+) kB", done.stdout)[0]) * 1024 / 1e6


def measure_memory(quick: bool, progress: Progress) -> Table:
    peaks: dict[str, list[float]] = {"tx": [], "rx": [], "link": []}
    with tempfile.TemporaryDirectory() as folder:
        payload, air = Path(folder) / "payload", Path(folder) / "air.cf32"
        for length in (1, 10):
            frames = length * (100 if quick else 1000)
            payload.write_bytes(os.urandom(1780 * frames))  # As many samples as `link` runs.
            peaks["tx"].append(peak_megabytes("tx", payload, "-o", air, "--fixed", "4:3/4"))
            peaks["rx"].append(peak_megabytes("rx", air, "-o", payload))
            peaks["link"].append(peak_megabytes("link", "--frames", frames))
            if progress:
                progress(0.3 if length == 1 else 1)
    rows = [
        {"case": name, "megabytes": short, "megabytes_ten_times_as_long": long}
        for name, (short, long) in peaks.items()
    ]
    return Table("memory", "megabytes_ten_times_as_long", rows)
