// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/fragment.h"
#include "phy/frame.h"

namespace gr::aofdm::phy {

/// A frame outgrows its limit rather than carry less than this.
inline constexpr size_t least_capacity = fragment_overhead + 16;

/// An allocation that has been checked and is ready to send.
struct transmit_plan {
    /// \throws std::invalid_argument naming the field at fault.
    transmit_plan(const allocation& asked, const numerology& shape);

    map_ptr map;
    int frame_symbols;
    int map_protection;
};

/// What is sent while no allocation is in force: the `fixed` mode, or if that is empty
/// the robust one. With `frame_symbols` 0, frames are long in the first and short in the
/// second.
allocation standing_allocation(const numerology& shape,
                               const std::string& fixed,
                               const std::string& code,
                               int frame_symbols);

/// A single user's `plan`, with its loaded carriers dealt in turn to `users`, which
/// ascend.
allocation dealt_out(allocation plan, const std::vector<int>& users);

/// The data symbols that `length` bytes of a user's payload take.
int data_symbols_for(const carrier_map& map, size_t user, size_t length);

int most_payload_symbols(const numerology& shape);

} // namespace gr::aofdm::phy
