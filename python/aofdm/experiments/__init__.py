# SPDX-License-Identifier: GPL-3.0-or-later
"""Flowgraphs that measure the link. Only `aofdm.simulate` is public."""
