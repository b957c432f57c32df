// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/aofdm/phy/allocation.h>

namespace gr::aofdm::link {

/// The bits, power and code rate that carry the most on a channel.
///
/// For each code, its measured thresholds are the levels of the rate maximisation
/// `method`. Every carrier then gives the decoder soft bits as good as it needs, so any
/// mix of them does too. Spare power is spread evenly, which keeps the total that of a
/// flat allocation. If not even one bit fits, the result is the robust mode.
///
/// \param margin_db Added to every threshold, beyond what the receiver's estimates cost.
phy::allocation load_coded(const std::vector<double>& cnr,
                           double margin_db,
                           int max_bits,
                           const std::string& method);

} // namespace gr::aofdm::link
