// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/packet_cutter.h"

#include <algorithm>

namespace gr::aofdm {

void packet_cutter::attach(const void* items, int count)
{
    d_items = static_cast<const uint8_t*>(items);
    d_count = count;
    d_consumed = 0;
}

std::optional<bytes> packet_cutter::next()
{
    const size_t count = std::min<size_t>(d_size - d_packet.size(), d_count - d_consumed);
    d_packet.insert(d_packet.end(), d_items + d_consumed, d_items + d_consumed + count);
    d_consumed += static_cast<int>(count);
    if (d_packet.size() < d_size)
        return {};
    d_last_packet = std::chrono::steady_clock::now();
    return rest();
}

bool packet_cutter::has_paused() const
{
    return std::chrono::steady_clock::now() - d_last_packet >
           std::chrono::milliseconds(100);
}

} // namespace gr::aofdm
