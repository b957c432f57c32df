# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that are made of other blocks, or written in Python."""
