// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/carrier_map.h"
#include "phy/header.h"

#include <gnuradio/aofdm/phy/numerology.h>

namespace gr::aofdm::phy {

/// The RMS amplitude of a flat allocation. It leaves 12 dB for peaks below full scale.
inline constexpr double signal_rms = 0.25;

/// A frame's payload has at most this many symbols times data carriers.
inline constexpr int64_t max_payload_cells = 1 << 21;

/// A codeword of the header or annex has this many message bits at most, and as many
/// parity bits.
inline constexpr int control_message_bits = 324;

/// All that a stage must know to handle a frame.
struct frame {
    header head;
    /// Null at a receiver that lacks it, or that can't use the frame.
    map_ptr map;

    bool is_training(int symbol) const;
    int data_symbols() const;

    /// Both are 0 without a map, and for a user who has nothing in this frame.
    int64_t message_bits(size_t user) const;
    int64_t sent_bits(size_t user) const;

    /// Whether the header agrees with the map, and each user's message fits.
    bool is_consistent() const;
};

/// How many of `symbols` payload symbols carry data.
int data_symbols_in(int symbols, int training_period);

/// The payload symbols that hold `data_symbols`.
int symbols_holding(int data_symbols, int training_period);

/// The preamble is a prefix and this many periods of one symbol, then some markers.
int preamble_periods(const numerology& numerology);
int preamble_markers(const numerology& numerology);
int preamble_samples(const numerology& numerology);

int header_symbols(const numerology& numerology);
int extension_symbols(const numerology& numerology, const header& head);

/// The length of a frame that spends an eighth of itself on preamble and header.
int short_frame_symbols(const numerology& numerology);

/// Of all that comes before the payload, and of the whole frame.
int64_t lead_samples(const numerology& numerology, const header& head);
int64_t frame_samples(const numerology& numerology, const header& head);

/// The amplitude of a carrier of power 1.
double carrier_amplitude(const numerology& numerology);

} // namespace gr::aofdm::phy
