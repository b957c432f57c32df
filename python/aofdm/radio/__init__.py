# SPDX-License-Identifier: GPL-3.0-or-later
"""What `aofdm radio` puts around a transceiver: devices on one side, payloads on the other."""
