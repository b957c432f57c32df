// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/transmit_plan.h"

#include "phy/transport_block.h"
#include "support/check.h"

#include <algorithm>

namespace gr::aofdm::mac {

int data_symbols_for(const phy::carrier_map& map, size_t user, size_t length)
{
    const int64_t bits =
        sent_bits_for(map.plan().users[user], 8 * static_cast<int64_t>(length));
    return static_cast<int>(divide_up<int64_t>(bits, map.bits_per_symbol(user)));
}

size_t bytes_in(const phy::carrier_map& map, size_t user, int symbols)
{
    const int data_symbols = phy::data_symbols_in(
        std::clamp(symbols, 0, phy::most_payload_symbols(map.plan().bits.size())),
        map.plan().training_period);
    size_t fits = least_capacity;
    size_t too_long =
        static_cast<size_t>(data_symbols) * map.bits_per_symbol(user) / 8 + 1;
    while (fits + 1 < too_long) {
        const size_t middle = (fits + too_long) / 2;
        (data_symbols_for(map, user, middle) <= data_symbols ? fits : too_long) = middle;
    }
    return fits;
}

transmit_plan::transmit_plan(const phy::allocation& asked,
                             const phy::numerology& numerology)
    : frame_symbols(
          in_range("frame_symbols", asked.frame_symbols, 1, phy::max_frame_symbols)),
      map_protection(in_range("map_protection", asked.map_protection, 0, 3))
{
    const size_t carriers = numerology.data_carriers().size();
    map = std::make_shared<phy::carrier_map>(encode_map(asked, carriers), carriers);
    for (size_t user = 0; user < asked.users.size(); user++)
        if (map->bits_per_symbol(user) > 0 &&
            phy::symbols_holding(data_symbols_for(*map, user, least_capacity),
                                 asked.training_period) >
                phy::most_payload_symbols(carriers))
            refuse("user ", user, " has too few bits for any frame to hold a fragment");
}

transmit_plan dealt_out(const transmit_plan& single,
                        std::vector<int> users,
                        size_t turn,
                        const phy::numerology& numerology)
{
    for (phy::allocation plan = single.map->plan();;) {
        plan.frame_symbols = single.frame_symbols;
        plan.map_protection = single.map_protection;
        plan.users.assign(users.back() + 1, single.map->plan().users[0]);
        for (size_t k = 0, dealt = 0; k < plan.bits.size(); k++)
            if (plan.bits[k] > 0)
                plan.user[k] = users[dealt++ % users.size()];
        try {
            return { plan, numerology };
        } catch (const std::invalid_argument&) {
            if (users.size() == 1)
                throw;
            users = { users[turn % users.size()] };
        }
    }
}

} // namespace gr::aofdm::mac
