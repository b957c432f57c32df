// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/aofdm/link/loader_options.h>
#include <gnuradio/aofdm/phy/allocation.h>

namespace gr::aofdm::link {

/// \throws std::invalid_argument naming the option that is wrong for `carriers`, or that
/// the method can't honour.
void validate(const loader_options& options, size_t carriers);

struct coded_allocation {
    phy::allocation plan;
    /// Empty, or how the plan departs from the options because the channel is too weak.
    std::string shortfall;
};

/// The bits, power and code rate for a channel, by `options`, which must be valid.
///
/// For each code, its measured thresholds are the levels that the method works with.
/// Every carrier then gives the decoder soft bits as good as it needs, so any mix of them
/// does too. Unless the goal is least power, spare power is spread evenly, which keeps
/// the total that of a flat allocation. If not even one bit fits, the result is the
/// robust mode.
///
/// \param margin_db Added to every level, with the margin of `options`.
coded_allocation load_coded(const std::vector<double>& cnr,
                            const loader_options& options,
                            double margin_db = 0);

} // namespace gr::aofdm::link
