// SPDX-License-Identifier: GPL-3.0-or-later
// Coded loading for several users: lib/ofdma picks the owners, and then each user is
// loaded on its own carriers, with its own code rate.
#pragma once

#include "link/coded_loading.h"

#include <gnuradio/aofdm/link/scheduler_options.h>

namespace gr::aofdm::link {

enum class policy { proportional_fair, max_rate, min_power, min_bandwidth };

/// \throws std::invalid_argument listing the policies, if `name` is none of them.
policy policy_named(const std::string& name);

/// A user's entry in one of the options' lists.
double entry_for(size_t user, const std::vector<double>& list, double otherwise);

/// \throws std::invalid_argument naming the option that is wrong.
void validate(const scheduler_options& options);

/// A user who is to be served.
struct claim {
    int user;
    outlook channel;
    double trim_db, weight;
    /// The message bits in a symbol that it has a use for.
    double most_bits = loading::unlimited;
};

struct shared_allocation : coded_allocation {
    /// For each claim, the share of packets that it is expected to lose.
    std::vector<double> losses;
};

/// `symbols` is what a frame has for its map and payload. Where the demands don't fit, it
/// gives the most bits in all with no user above its demand.
shared_allocation share(const std::vector<claim>& claims,
                        const scheduler_options& options,
                        coded_loader& loader,
                        int symbols);

} // namespace gr::aofdm::link
