// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame.h"

#include <algorithm>

namespace gr::aofdm::phy {
namespace {

// Each is what it takes to work at 0 dB, whatever the number of carriers.
constexpr int periodic_cells = 200, marker_cells = 48, header_cells = 528;

int count(const std::vector<int>& carriers) { return static_cast<int>(carriers.size()); }

} // namespace

bool frame::is_training(int symbol) const
{
    const int period = map->plan().training_period;
    return period > 0 && symbol % (period + 1) == period;
}

int frame::data_symbols() const
{
    return data_symbols_in(head.symbols, map->plan().training_period);
}

int64_t frame::message_bits(size_t user) const
{
    return map && user < head.user_infos.size()
               ? int64_t{ 8 } * head.user_infos[user].length
               : 0;
}

int64_t frame::sent_bits(size_t user) const
{
    return message_bits(user) ? int64_t{ map->bits_per_symbol(user) } * data_symbols()
                              : 0;
}

bool frame::is_consistent() const
{
    const auto& users = map->plan().users;
    if (map->hash() != head.map_hash || users.size() != head.user_infos.size())
        return false;
    for (size_t user = 0; user < users.size(); user++) {
        const int64_t message = message_bits(user);
        const int64_t words = divide_up<int64_t>(message, users[user].message_bits);
        const bool are_whole = users[user].placement == bit_placement::by_carrier;
        if (sent_bits(user) <
            (are_whole ? words * users[user].sent_bits : message + words))
            return false;
    }
    return int64_t{ head.symbols } * count(map->plan().bits) <= max_payload_cells;
}

int data_symbols_in(int symbols, int training_period)
{
    return symbols - (training_period ? symbols / (training_period + 1) : 0);
}

int symbols_holding(int data_symbols, int training_period)
{
    return data_symbols + (training_period ? (data_symbols - 1) / training_period : 0);
}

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
    constexpr int half_repeats[] = { 2, 3, 4, 6 };
    const int bits = 8 * static_cast<int>(extension_bytes(head));
    const int coded_bits = bits + round_up(bits, control_message_bits);
    return divide_up(coded_bits * half_repeats[head.map_protection],
                     4 * count(numerology.data_carriers()));
}

int short_frame_symbols(const numerology& numerology)
{
    const int preamble =
        divide_up(preamble_samples(numerology), numerology.symbol_samples());
    return std::min(8 * (preamble + header_symbols(numerology)), max_frame_symbols);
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

double carrier_amplitude(const numerology& numerology)
{
    return signal_rms / std::sqrt(count(numerology.used_carriers()));
}

} // namespace gr::aofdm::phy
