// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/carrier_map.h"

#include <algorithm>
#include <deque>

namespace gr::aofdm::phy {

/// The maps that a receiver has met lately, for the frames that only name theirs.
class map_store
{
public:
    /// `wire` is the map that came with the frame, if one did. Null if it isn't known.
    /// \throws std::invalid_argument if `wire` is not a map for `carriers`.
    map_ptr find(uint32_t hash, const bytes& wire, size_t carriers)
    {
        const auto known =
            std::find_if(d_maps.begin(), d_maps.end(), [&](const map_ptr& map) {
                return map->hash() == hash && (wire.empty() || map->wire() == wire);
            });
        if (known != d_maps.end())
            std::rotate(d_maps.begin(), known, known + 1);
        else if (wire.empty())
            return nullptr;
        else
            d_maps.push_front(std::make_shared<carrier_map>(wire, carriers));
        d_maps.resize(std::min(d_maps.size(), capacity));
        return d_maps.front();
    }

private:
    static constexpr size_t capacity = 16;
    std::deque<map_ptr> d_maps; ///< The newest first.
};

} // namespace gr::aofdm::phy
