// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mac/fragment.h"
#include "phy/frame.h"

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

/// A single user's `plan`, with its loaded carriers dealt in turn to `users`, which
/// ascend.
phy::allocation dealt_out(phy::allocation plan, const std::vector<int>& users);

/// The data symbols that `length` bytes of a user's payload take.
int data_symbols_for(const phy::carrier_map& map, size_t user, size_t length);

int most_payload_symbols(const phy::numerology& numerology);

} // namespace gr::aofdm::mac
