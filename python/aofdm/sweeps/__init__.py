# SPDX-License-Identifier: GPL-3.0-or-later
"""The parts of `aofdm sweep`; see docs/sweeps.md."""
