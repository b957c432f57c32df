// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/carrier_map.h"
#include "phy/frame_geometry.h"

namespace gr::aofdm::phy {

/// The RMS amplitude of a flat allocation. It leaves 12 dB for peaks below full scale.
inline constexpr double signal_rms = 0.25;

/// All that a stage must know to handle a frame.
struct frame {
    header head;
    /// Null at a receiver that lacks it, or that can't use the frame.
    map_ptr map;

    bool is_training(int symbol) const;
    /// How many carry data, of `count` payload symbols from `first` on; or of all.
    int data_symbols(int first, int count) const;
    int data_symbols() const { return data_symbols(0, head.symbols); }

    /// Both are 0 without a map, and for a user who has nothing in this frame.
    int64_t message_bits(size_t user) const;
    int64_t sent_bits(size_t user) const;

    /// Whether the header agrees with the map, and each user's message fits.
    bool is_consistent() const;
};

/// The amplitude of a carrier of power 1.
double carrier_amplitude(const numerology& numerology);

} // namespace gr::aofdm::phy
