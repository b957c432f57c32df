// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/frame_builder.h"

#include <algorithm>

namespace gr::aofdm::mac {
namespace {

/// A new map is sent in its first frames, in case one is lost, and then now and again
/// for a receiver that has just started.
constexpr int first_frames_with_map = 3, map_period = 8;

/// Keeps a frame's count of PDUs far from wrapping the 16-bit sequence number.
constexpr int most_pdus_in_a_frame = 8192;

} // namespace

frame_builder::frame_builder(phy::numerology numerology, uint8_t source, uint16_t epoch)
    : d_numerology(std::move(numerology))
{
    d_head.source = source;
    d_head.epoch = epoch;
}

void frame_builder::add(int user, bytes pdu, int type)
{
    d_queues[user].size += pdu.size() + fragment_overhead;
    d_queues[user].pdus.emplace_back(type, std::move(pdu));
    d_users = std::max<size_t>(d_users, user + 1);
}

size_t frame_builder::queued_bytes() const
{
    size_t total = 0;
    for (size_t user = 0; user < d_users; user++)
        total += d_queues[user].size;
    return total;
}

std::vector<int> frame_builder::waiting_users() const
{
    std::vector<int> users;
    for (size_t user = 0; user < d_users; user++)
        if (d_queues[user].size > 0)
            users.push_back(static_cast<int>(user));
    return users;
}

size_t frame_builder::drop(bool unbegun_only)
{
    size_t dropped = 0;
    for (auto& q : d_queues) {
        const size_t kept = unbegun_only && q.offset > 0;
        dropped += q.pdus.size() - kept;
        q.pdus.resize(kept);
        q.offset *= kept;
        q.size = kept ? q.pdus[0].second.size() - q.offset + fragment_overhead : 0;
    }
    return dropped;
}

bool frame_builder::can_send(const transmit_plan& plan) const
{
    for (size_t user = 0; user < plan.map->plan().users.size(); user++)
        if (d_queues[user].size > 0 && plan.map->bits_per_symbol(user) > 0)
            return true;
    return false;
}

phy::header frame_builder::next_header(const transmit_plan& plan) const
{
    phy::header head = d_head;
    const int64_t age = head.map_hash == plan.map->hash() ? d_frames_with_this_map : 0;
    const bool with_map = age < first_frames_with_map || age % map_period == 0;
    head.map_hash = plan.map->hash();
    head.map_bytes = with_map ? static_cast<int>(plan.map->wire().size()) : 0;
    head.map_protection = plan.map_protection;
    head.users = static_cast<int>(plan.map->plan().users.size());
    return head;
}

size_t frame_builder::capacity(const transmit_plan& plan, size_t user) const
{
    const phy::carrier_map& map = *plan.map;
    if (user >= map.plan().users.size() || map.bits_per_symbol(user) == 0)
        return 0;
    const auto lead = static_cast<int>(divide_up<int64_t>(
        lead_samples(d_numerology, next_header(plan)), d_numerology.symbol_samples()));
    return bytes_in(map, user, plan.frame_symbols - lead);
}

void frame_builder::fill(const phy::header& head, size_t user, size_t room)
{
    queue& q = d_queues[user];
    for (int count = 0; count < most_pdus_in_a_frame && !q.pdus.empty() &&
                        d_user_payload.size() + fragment_overhead < room;
         count++) {
        const auto& [type, pdu] = q.pdus.front();
        q.begun += q.offset == 0;
        fragment part;
        part.type = type;
        part.user = user;
        part.sequence = q.begun - 1;
        part.offset = q.offset;
        part.data = &pdu[q.offset];
        part.length = std::min(pdu.size() - q.offset,
                               room - d_user_payload.size() - fragment_overhead);
        part.more = q.offset + part.length < pdu.size();
        append_fragment(head, part, d_user_payload);

        q.size -= part.length;
        q.offset += part.length;
        if (!part.more) {
            q.size -= fragment_overhead;
            q.offset = 0;
            q.pdus.pop_front();
            q.sent++;
            d_pdus_sent++;
        }
    }
}

phy::frame
frame_builder::build(const transmit_plan& plan, bytes& payload, const bytes& feedback)
{
    phy::frame next{ next_header(plan), plan.map };
    phy::header& head = next.head;
    head.user_infos.resize(head.users);
    payload.clear();
    int data_symbols = 1;
    for (size_t user = 0; user < head.user_infos.size(); user++) {
        d_user_payload.clear();
        if (user == 0 && !feedback.empty())
            append_fragment(head,
                            { fragment::feedback_type,
                              false,
                              0,
                              0,
                              0,
                              feedback.data(),
                              feedback.size() },
                            d_user_payload);
        size_t room = capacity(plan, user);
        // Feedback lengthens the frame rather than keep the data from making headway.
        if (const size_t both = d_user_payload.size() + least_capacity;
            room > 0 && room < both)
            room = std::min(both, bytes_in(*plan.map, user));
        fill(head, user, room);
        payload.insert(payload.end(), d_user_payload.begin(), d_user_payload.end());
        const size_t length = d_user_payload.size();
        head.user_infos[user] = { static_cast<uint32_t>(length), d_queues[user].begun };
        if (length > 0)
            data_symbols =
                std::max(data_symbols, data_symbols_for(*plan.map, user, length));
    }
    head.symbols = phy::symbols_holding(data_symbols, plan.map->plan().training_period);
    head.more = queued_bytes() > 0;

    d_frames_with_this_map =
        head.map_hash == d_head.map_hash ? d_frames_with_this_map + 1 : 1;
    d_head.map_hash = head.map_hash;
    d_head.number++;
    return next;
}

} // namespace gr::aofdm::mac
