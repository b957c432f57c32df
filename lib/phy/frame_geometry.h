// SPDX-License-Identifier: GPL-3.0-or-later
// How long the parts of a frame are. Both ends, and the loader, reckon with these alone.
#pragma once

#include "phy/header.h"

#include <gnuradio/aofdm/phy/numerology.h>

namespace gr::aofdm::phy {

inline constexpr int min_fft_size = 16, max_fft_size = 8192;

/// The most zeros that may follow a frame.
inline constexpr int max_padding_samples = 10'000'000;

/// A codeword of the header or its extension has this many message bits at most, and as
/// many parity bits.
inline constexpr int control_message_bits = 324;

/// The preamble is a prefix and this many periods of one symbol, then some markers.
int preamble_periods(const numerology& numerology);
int preamble_markers(const numerology& numerology);
int preamble_samples(const numerology& numerology);

int header_symbols(const numerology& numerology);
int extension_symbols(const numerology& numerology, const header& head);

/// Of preamble and header, rounded up.
int overhead_symbols(const numerology& numerology);

/// The length of a frame that spends an eighth of itself on those.
int short_frame_symbols(const numerology& numerology);

/// A frame may outgrow `max_frame_symbols` to hold a fragment, but its payload never
/// this.
int most_payload_symbols(size_t data_carriers);

/// Of all that comes before the payload, and of the whole frame.
int64_t lead_samples(const numerology& numerology, const header& head);
int64_t frame_samples(const numerology& numerology, const header& head);

/// Of a frame of `max_frame_symbols`.
int64_t longest_frame_samples(const numerology& numerology);

} // namespace gr::aofdm::phy
