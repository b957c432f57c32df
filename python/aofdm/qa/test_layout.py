# SPDX-License-Identifier: GPL-3.0-or-later
"""Each folder keeps to its job."""

import re
from pathlib import Path

from gnuradio import aofdm

ROOT = Path(__file__).resolve().parents[3]
SOURCES = [path for path in ROOT.glob("lib/*/*") if not path.name.startswith("qa")]


def test_includes_point_one_way():
    order = re.findall(r"(?m)^\| `lib/(\w+)`", (ROOT / "docs" / "architecture.md").read_text())
    assert {path.parent.name for path in SOURCES} == set(order)
    for path in SOURCES:
        for folder in re.findall(r'#include "(\w+)/', path.read_text()):
            assert order.index(folder) <= order.index(path.parent.name), path


def test_only_the_blocks_know_gnu_radio_and_only_one_file_its_private_parts():
    for path in SOURCES:
        text = path.read_text()
        if path.parent.name != "blocks":
            assert not re.search("<(pmt|gnuradio)/(?!aofdm)", text), path
        assert path.name == "runtime.cc" or not re.search(r"detail\(\)|d_tpb", text), path


def test_the_top_of_the_package_has_only_public_modules():
    modules = {path.stem for path in (ROOT / "python" / "aofdm").glob("*.py")}
    assert modules - set(aofdm.__all__) == {"__init__"}
