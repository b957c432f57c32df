# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulated loop, and what it is judged against. Only `aofdm.simulate` is public."""
