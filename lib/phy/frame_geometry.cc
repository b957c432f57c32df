// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame_geometry.h"

#include "support/numbers.h"

#include <gnuradio/aofdm/phy/allocation.h>

#include <algorithm>

namespace gr::aofdm::phy {
namespace {

// Each is what it takes to work at 0 dB, whatever the number of carriers.
constexpr int periodic_cells = 200, marker_cells = 48, header_cells = 528;

int count(const std::vector<int>& carriers) { return static_cast<int>(carriers.size()); }

} // namespace

int preamble_periods(const numerology& numerology)
{
    return std::max(2, divide_up(periodic_cells, count(numerology.used_carriers())));
}

int preamble_markers(const numerology& numerology)
{
    return divide_up(marker_cells, count(numerology.used_carriers()));
}

int preamble_samples(const numerology& numerology)
{
    return numerology.prefix() + preamble_periods(numerology) * numerology.fft_size() +
           preamble_markers(numerology) * numerology.symbol_samples();
}

int header_symbols(const numerology& numerology)
{
    return divide_up(header_cells, count(numerology.data_carriers()));
}

int extension_symbols(const numerology& numerology, const header& head)
{
    const int bits = 8 * static_cast<int>(extension_bytes(head));
    const int coded_bits = bits + round_up(bits, control_message_bits);
    return divide_up(coded_bits * static_cast<int>(2 * map_repeats[head.map_protection]),
                     4 * count(numerology.data_carriers()));
}

int overhead_symbols(const numerology& numerology)
{
    return divide_up(preamble_samples(numerology), numerology.symbol_samples()) +
           header_symbols(numerology);
}

int short_frame_symbols(const numerology& numerology)
{
    return std::min(8 * overhead_symbols(numerology), max_frame_symbols);
}

int most_payload_symbols(size_t data_carriers)
{
    constexpr size_t most_cells = 1 << 21;
    return static_cast<int>(std::min<size_t>(most_cells / data_carriers, UINT16_MAX));
}

int64_t lead_samples(const numerology& numerology, const header& head)
{
    const int64_t symbols =
        header_symbols(numerology) + extension_symbols(numerology, head);
    return preamble_samples(numerology) + symbols * numerology.symbol_samples();
}

int64_t frame_samples(const numerology& numerology, const header& head)
{
    return lead_samples(numerology, head) +
           int64_t{ head.symbols } * numerology.symbol_samples();
}

int64_t longest_frame_samples(const numerology& numerology)
{
    return int64_t{ max_frame_symbols } * numerology.symbol_samples();
}

} // namespace gr::aofdm::phy
