// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/transmit_plan.h"

#include "phy/block_coding.h"
#include "phy/code_rates.h"
#include "support/check.h"

#include <algorithm>

namespace gr::aofdm::phy {

int data_symbols_for(const carrier_map& map, size_t user, size_t length)
{
    const int64_t bits =
        sent_bits_for(map.plan().users[user], 8 * static_cast<int64_t>(length));
    return static_cast<int>(divide_up<int64_t>(bits, map.bits_per_symbol(user)));
}

int most_payload_symbols(const numerology& shape)
{
    const auto carriers = static_cast<int64_t>(shape.data_carriers().size());
    return static_cast<int>(std::min<int64_t>(max_payload_cells / carriers, UINT16_MAX));
}

transmit_plan::transmit_plan(const allocation& asked, const numerology& shape)
    : frame_symbols(in_range("frame_symbols", asked.frame_symbols, 1, max_frame_symbols)),
      map_protection(in_range("map_protection", asked.map_protection, 0, 3))
{
    const size_t carriers = shape.data_carriers().size();
    map = std::make_shared<carrier_map>(encode_map(asked, carriers), carriers);
    for (size_t user = 0; user < asked.users.size(); user++)
        if (map->bits_per_symbol(user) > 0 &&
            symbols_holding(data_symbols_for(*map, user, least_capacity),
                            asked.training_period) > most_payload_symbols(shape))
            refuse("user ", user, " has too few bits for any frame to hold a fragment");
}

allocation standing_allocation(const numerology& shape,
                               const std::string& fixed,
                               const std::string& code,
                               int frame_symbols)
{
    auto plan = fixed_allocation(shape.data_carriers().size(),
                                 fixed.empty() ? robust_mode_for(code) : fixed,
                                 code);
    if (in_range("frame_symbols", frame_symbols, 0, max_frame_symbols) > 0)
        plan.frame_symbols = frame_symbols;
    else if (fixed.empty())
        plan.frame_symbols = short_frame_symbols(shape);
    return plan;
}

allocation dealt_out(allocation plan, const std::vector<int>& users)
{
    plan.users.assign(users.back() + 1, user_coding(plan.users[0]));
    plan.user.resize(plan.bits.size());
    for (size_t k = 0, dealt = 0; k < plan.bits.size(); k++)
        if (plan.bits[k] > 0)
            plan.user[k] = users[dealt++ % users.size()];
    return plan;
}

} // namespace gr::aofdm::phy
