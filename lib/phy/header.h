// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/bits.h"

#include <optional>

namespace gr::aofdm::phy {

inline constexpr int air_version = 1;

/// How far `to` is ahead of `from` on a 16-bit counter; negative if it is behind.
inline int ahead(int64_t from, int64_t to) { return static_cast<int16_t>(to - from); }

/// One user's part of a frame.
struct user_info {
    uint32_t length = 0;   ///< In bytes.
    uint16_t sequence = 0; ///< How many PDUs the user has begun, up to this frame's end.
};

/// What a frame says about itself; see docs/air-format.md.
struct header {
    int version = air_version;
    bool turn = false; ///< In half duplex, the other end may send after this frame.
    bool more = false; ///< Data was still waiting, be it only the rest of a PDU.
    int map_protection = 0;
    uint8_t source = 0;
    uint16_t epoch = 0;
    uint16_t number = 0;
    uint32_t map_hash = 0;
    int users = 1;
    int symbols = 0;   ///< Of the payload, with the training symbols in it.
    int map_bytes = 0; ///< 0 when the map isn't sent.
    /// The first is in the header itself, and the others in its extension. A receiver
    /// that lost that has only the first.
    std::vector<user_info> user_infos = { {} };

    /// Tells this start of this transmitter from all others.
    uint32_t run() const { return source << 16 | epoch; }
};

inline constexpr size_t header_bytes = 23;

bytes encode_header(const header& head);

/// Nothing if the CRC fails. Of another version, only `version` is filled in.
std::optional<header> decode_header(const bytes& wire);

/// The extension has the further users' infos and the map. It is empty without either.
size_t extension_bytes(const header& head);
bytes encode_header_extension(const header& head, const bytes& map);

/// Adds those infos to `head`, and returns the map's bytes. Nothing if the CRC fails.
std::optional<bytes> decode_header_extension(const bytes& wire, header& head);

} // namespace gr::aofdm::phy
