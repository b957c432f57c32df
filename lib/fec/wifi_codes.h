// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/ldpc_code.h"

namespace gr::aofdm::fec {

/// The twelve codes of IEEE 802.11n, by length and then by rate.
/// The air format names a code by its place in this list.
const std::vector<ldpc_code>& wifi_codes();

} // namespace gr::aofdm::fec
