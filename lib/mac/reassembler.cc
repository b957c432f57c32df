// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/reassembler.h"

#include <utility>

namespace gr::aofdm::mac {

void reassembler::take(const fragment& part)
{
    if (part.sequence != d_sequence || part.offset != d_pdu.size())
        d_pdu.clear();
    d_sequence = part.sequence;
    if (part.offset == d_pdu.size())
        d_pdu.insert(d_pdu.end(), part.data, part.data + part.length);
}

packet_count reassembler::add(const phy::header& head,
                              int user,
                              const bytes& payload,
                              const delivery& deliver)
{
    packet_count count;
    // A frame that isn't newer comes from a new start, or from recordings that overlap.
    // Only in the first case are the packets before it missing.
    bool is_repeat = false;
    if (d_stream && (head.epoch != d_stream->epoch ||
                     phy::ahead(d_stream->number, head.number) <= 0)) {
        is_repeat = head.epoch == d_stream->epoch && head.number > 0;
        count.lost = !is_repeat && awaits_more();
        d_stream.reset();
        d_pdu.clear();
    }
    if (!d_stream)
        d_stream = { head.epoch, head.number };
    d_stream->number = head.number;
    d_stream->more = head.more && head.users == 1;

    const auto settle_up_to = [&](uint16_t sequence) {
        // One behind is a PDU that was given up, and still has fragments arriving.
        const auto missing = static_cast<uint16_t>(sequence - d_stream->settled);
        if (missing == UINT16_MAX)
            return;
        count.lost += std::exchange(is_repeat, false) ? 0 : missing;
        d_stream->settled = sequence;
    };

    size_t position = 0;
    while (const auto part = next_fragment(head, user, payload, position)) {
        if (part->type == fragment::feedback_type)
            deliver(part->type, 0, { part->data, part->data + part->length });
        if (part->type != fragment::data_type && part->type != fragment::numbered_type)
            continue;
        take(*part);
        if (!part->more && !d_pdu.empty()) {
            settle_up_to(d_sequence);
            deliver(part->type, d_sequence, d_pdu);
            d_pdu.clear();
            d_stream->settled++;
            count.delivered++;
        }
    }

    if (static_cast<size_t>(user) < head.user_infos.size()) {
        const uint16_t begun = head.user_infos[user].sequence;
        if (!head.more || phy::ahead(d_sequence, begun) != 1)
            d_pdu.clear();
        settle_up_to(d_pdu.empty() ? begun : d_sequence);
    }
    return count;
}

} // namespace gr::aofdm::mac
