# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual's Python runs."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

DOCS = Path(__file__).resolve().parents[3] / "docs"
EXAMPLES = [
    pytest.param(code, id=page.name)
    for page in sorted(DOCS.glob("*.md"))
    for code in re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL)
]
assert EXAMPLES


@pytest.mark.parametrize("code", EXAMPLES)
def test_example(code, tmp_path):
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
