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

int most_payload_symbols(const phy::numerology& numerology)
{
    const auto carriers = static_cast<int64_t>(numerology.data_carriers().size());
    return static_cast<int>(
        std::min<int64_t>(phy::max_payload_cells / carriers, UINT16_MAX));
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
                most_payload_symbols(numerology))
            refuse("user ", user, " has too few bits for any frame to hold a fragment");
}

phy::allocation dealt_out(phy::allocation plan, const std::vector<int>& users)
{
    plan.users.assign(users.back() + 1, phy::user_coding(plan.users[0]));
    plan.user.resize(plan.bits.size());
    for (size_t k = 0, dealt = 0; k < plan.bits.size(); k++)
        if (plan.bits[k] > 0)
            plan.user[k] = users[dealt++ % users.size()];
    return plan;
}

} // namespace gr::aofdm::mac
