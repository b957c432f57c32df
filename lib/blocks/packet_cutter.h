// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/bits.h"

#include <chrono>
#include <optional>
#include <utility>

namespace gr::aofdm {

/// Cuts a block's input stream into packets.
class packet_cutter
{
public:
    explicit packet_cutter(size_t packet_bytes) : d_size(packet_bytes) {}

    /// Gives it the items of one call to `general_work`.
    void attach(const void* items, int count);
    /// How many of them it has read.
    int consumed() const { return d_consumed; }

    /// The next whole packet; or nothing, once the items are used up.
    std::optional<bytes> next();
    /// The bytes of a packet that isn't whole yet.
    bytes rest() { return std::exchange(d_packet, {}); }

    /// Whether no packet has come for so long that what there is had better go.
    bool has_paused() const;

private:
    size_t d_size;
    bytes d_packet;
    const uint8_t* d_items = nullptr;
    int d_count = 0, d_consumed = 0;
    std::chrono::steady_clock::time_point d_last_packet;
};

} // namespace gr::aofdm
