// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mac/fragment.h"
#include "phy/frame.h"

#include <climits>

namespace gr::aofdm::mac {

/// A frame outgrows its limit rather than carry less than this.
inline constexpr size_t least_capacity = fragment_overhead + 16;

/// An allocation that has been checked and is ready to send.
struct transmit_plan {
    /// \throws std::invalid_argument naming the field at fault.
    transmit_plan(const phy::allocation& asked, const phy::numerology& numerology);

    phy::map_ptr map;
    int frame_symbols;
    int map_protection;
};

/// A `single` user's plan, with its loaded carriers dealt among `users`, which ascend.
/// Where that leaves one too few to hold a fragment, the user whose `turn` it is gets
/// all.
transmit_plan dealt_out(const transmit_plan& single,
                        std::vector<int> users,
                        size_t turn,
                        const phy::numerology& numerology);

/// The data symbols that `length` bytes of a user's payload take.
int data_symbols_for(const phy::carrier_map& map, size_t user, size_t length);

/// The most bytes of a user that so many payload symbols hold, or that any frame does;
/// but at least `least_capacity`.
size_t bytes_in(const phy::carrier_map& map, size_t user, int symbols = INT_MAX);

} // namespace gr::aofdm::mac
