# SPDX-License-Identifier: GPL-3.0-or-later
"""What the other folders share: arguments, progress, running a flowgraph, searching."""
