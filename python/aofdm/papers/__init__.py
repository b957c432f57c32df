# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures of `aofdm reproduce`, a module for each paper."""
