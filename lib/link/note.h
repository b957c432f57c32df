// SPDX-License-Identifier: GPL-3.0-or-later
// What a transceiver tells the other end; see docs/air-format.md.
#pragma once

#include "support/bits.h"

#include <gnuradio/aofdm/link/report.h>

#include <optional>

namespace gr::aofdm::link {

/// Which numbered packets have arrived.
struct receipt {
    static constexpr size_t most_runs = 64;

    uint16_t next = 0; ///< All before this one have.
    /// From there on, in turn, how many are missing and how many have arrived. If there
    /// are fewer than `most_runs`, no later one has.
    std::vector<int> runs;
};

/// What one end has heard of the other.
struct hearing {
    uint32_t peer = 0;  ///< The other end's identity.
    uint16_t frame = 0; ///< Its last frame.
    /// Running counts of its packets, which wrap, so that a lost note loses nothing.
    uint16_t delivered = 0, lost = 0;
    uint32_t bytes = 0;
    receipt packets;
    std::optional<report> csi;
};

struct note {
    /// With the source and epoch of the frame's header, this is the sender's identity.
    uint8_t generation = 0;
    bool wants_answer = false;
    std::optional<hearing> heard;
};

/// A report keeps its frame number, its Doppler, and its SNRs to a decibel. Those of more
/// than 192 carriers are grouped.
bytes encode_note(const note& message);

/// \throws std::invalid_argument if `wire` is not a note for so many data carriers.
note decode_note(const bytes& wire, size_t carriers);

} // namespace gr::aofdm::link
