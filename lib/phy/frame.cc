// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame.h"

#include <algorithm>

namespace gr::aofdm::phy {

bool frame::is_training(int symbol) const
{
    const int period = map->plan().training_period;
    return period > 0 && symbol % (period + 1) == period;
}

int frame::data_symbols(int first, int count) const
{
    const int period = map->plan().training_period;
    return data_symbols_in(first + count, period) - data_symbols_in(first, period);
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
    return head.symbols <= most_payload_symbols(map->plan().bits.size());
}

double carrier_amplitude(const numerology& numerology)
{
    return signal_rms / std::sqrt(numerology.used_carriers().size());
}

} // namespace gr::aofdm::phy
