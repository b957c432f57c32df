// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/aofdm/link/loader_options.h>

namespace gr::aofdm::link {

/// See docs/downlink.md. Each list is empty, or has one number for all users, or one for
/// each.
struct scheduler_options {
    int users = 2;
    /// "proportional_fair", "max_rate", "min_power" or "min_bandwidth".
    std::string policy = "proportional_fair";
    /// One of docs/ofdma.md, for that goal.
    std::string method = "auto";
    /// The message bits in a symbol, for "min_power" and "min_bandwidth".
    std::vector<double> rate_bits;
    /// What a user's bits are worth. Under any policy, one with 0 has left.
    std::vector<double> weights;
    /// Each user's own limit, as on an uplink, where a flat allocation has 1 on each
    /// carrier. Without any, all share the power of a flat allocation.
    std::vector<double> power;
    /// For each user's carriers. `fixed`, `goal`, `method`, `group`, `noise` and
    /// `profile` must stay as they are.
    loader_options loading;
};

/// What a scheduler did last. Each list has an entry for each user.
struct scheduler_status {
    uint64_t allocations = 0;
    /// Those in which the demands didn't fit, or no constellation fitted a user's
    /// carriers.
    uint64_t shortfalls = 0;
    /// "served", "left", "silent", "idle" or "waiting".
    std::vector<std::string> states;
    /// The message bits in a symbol.
    std::vector<double> rates;
};

} // namespace gr::aofdm::link
