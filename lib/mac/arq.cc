// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/arq.h"

#include "mac/fragment.h"

#include <boost/endian/conversion.hpp>

#include <algorithm>

namespace gr::aofdm::mac {

size_t arq_sender::open(uint32_t first)
{
    const size_t given_up = std::count_if(d_entries.begin(),
                                          d_entries.end(),
                                          [](const entry& e) { return !e.wire.empty(); });
    d_base += static_cast<int64_t>(d_entries.size());
    d_entries.clear();
    d_lost.clear();
    d_number = first;
    d_bytes = 0;
    return given_up;
}

bool arq_sender::has_room() const
{
    return d_entries.size() < window_packets && d_bytes + max_pdu_bytes <= window_bytes;
}

bytes arq_sender::add(const bytes& packet)
{
    bytes wire(number_bytes + packet.size());
    boost::endian::store_big_u32(wire.data(), d_number + d_entries.size());
    std::copy(packet.begin(), packet.end(), wire.begin() + number_bytes);
    d_building.push_back(d_base + static_cast<int64_t>(d_entries.size()));
    d_bytes += wire.size();
    d_entries.push_back({ wire });
    return wire;
}

bytes arq_sender::repeat_a_loss()
{
    d_building.push_back(d_lost.front());
    d_lost.pop_front();
    return d_entries[d_building.back() - d_base].wire;
}

void arq_sender::mark_sent(size_t count, int64_t frame)
{
    for (; count > 0 && !d_building.empty(); count--, d_building.pop_front())
        if (d_building.front() >= d_base)
            d_entries[d_building.front() - d_base].frame = frame;
}

size_t arq_sender::take(const selective_ack& news, int64_t frame)
{
    const size_t in_order = static_cast<uint16_t>(news.next - d_number);
    if (in_order > d_entries.size())
        return 0;
    size_t place = 0, arrived = 0;
    const auto settle = [&](size_t count, bool have_arrived) {
        for (const size_t end = std::min(place + count, d_entries.size()); place < end;
             place++) {
            entry& e = d_entries[place];
            if (!e.wire.empty() && have_arrived) {
                d_bytes -= e.wire.size();
                e.wire = bytes();
                arrived++;
            } else if (!e.wire.empty() && e.frame <= frame) {
                e.frame = INT64_MAX;
                d_lost.push_back(d_base + static_cast<int64_t>(place));
            }
        }
    };
    settle(in_order, true);
    for (size_t i = 0; i < news.runs.size(); i++)
        settle(news.runs[i], i % 2 == 1);
    if (news.runs.size() < selective_ack::most_runs)
        settle(d_entries.size(), false);

    const auto has_arrived = [this](int64_t index) {
        return d_entries[index - d_base].wire.empty();
    };
    d_lost.erase(std::remove_if(d_lost.begin(), d_lost.end(), has_arrived), d_lost.end());
    d_entries.erase(d_entries.begin(),
                    d_entries.begin() + static_cast<ptrdiff_t>(in_order));
    d_base += static_cast<int64_t>(in_order);
    d_number += in_order;
    return arrived;
}

void arq_receiver::add(const bytes& wire, std::vector<bytes>& ready)
{
    if (wire.size() <= number_bytes)
        return;
    const uint32_t place = boost::endian::load_big_u32(wire.data()) - d_next;
    if (place >= window_packets || (place > 0 && d_bytes + wire.size() > window_bytes))
        return;
    d_held.resize(std::max<size_t>(d_held.size(), place + 1));
    if (d_held[place].empty()) {
        d_held[place].assign(wire.begin() + number_bytes, wire.end());
        d_bytes += d_held[place].size();
    }
    for (; !d_held.empty() && !d_held.front().empty(); d_held.pop_front(), d_next++) {
        d_bytes -= d_held.front().size();
        ready.push_back(std::move(d_held.front()));
    }
}

selective_ack arq_receiver::state() const
{
    selective_ack result{ static_cast<uint16_t>(d_next), {} };
    for (size_t first = 0, end = 0;
         first < d_held.size() && result.runs.size() < selective_ack::most_runs;
         first = end) {
        while (end < d_held.size() && d_held[end].empty() == d_held[first].empty())
            end++;
        result.runs.push_back(static_cast<int>(end - first));
    }
    return result;
}

} // namespace gr::aofdm::mac
