// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mac/transmit_plan.h"

#include <array>
#include <deque>

namespace gr::aofdm::mac {

/// Queues PDUs, and packs them into frames.
class frame_builder
{
public:
    frame_builder(phy::numerology numerology, uint8_t source, uint16_t epoch);

    /// `pdu` has 1..65535 bytes, and `user` is below `phy::max_users`.
    void add(int user, bytes pdu, int type = fragment::data_type);

    /// With the overhead of each PDU.
    size_t queued_bytes() const;
    size_t queued_bytes(size_t user) const { return d_queues[user].size; }

    /// One more than the highest user who ever had a PDU.
    size_t users() const { return d_users; }
    std::vector<int> waiting_users() const;

    /// Empties the queues, and returns how many PDUs that cost. `unbegun_only` spares
    /// those that are partly sent.
    size_t drop(bool unbegun_only);

    /// Whether any user with a queue has a carrier.
    bool can_send(const transmit_plan& plan) const;

    /// The most bytes that the next frame can take for `user`, with overhead.
    size_t capacity(const transmit_plan& plan, size_t user) const;

    /// Makes the next frame, no longer than it must be, and the `payload` of user after
    /// user. A `feedback` goes first, whole, as a fragment of user 0. It must fit
    /// `bytes_in`.
    phy::frame
    build(const transmit_plan& plan, bytes& payload, const bytes& feedback = {});

    uint64_t pdus_sent() const { return d_pdus_sent; }
    uint64_t pdus_sent(size_t user) const { return d_queues[user].sent; }

private:
    struct queue {
        std::deque<std::pair<int, bytes>> pdus; ///< With their types.
        uint64_t sent = 0;
        size_t size = 0;   ///< The bytes left, with overhead.
        size_t offset = 0; ///< How much of the first PDU has gone.
        uint16_t begun = 0;
    };

    phy::header next_header(const transmit_plan& plan) const;
    void fill(const phy::header& head, size_t user, size_t room);

    phy::numerology d_numerology;
    phy::header d_head;
    std::array<queue, phy::max_users> d_queues;
    bytes d_user_payload; ///< One user's payload.
    size_t d_users = 0;   ///< Later queues have never been used.
    int64_t d_frames_with_this_map = 0;
    uint64_t d_pdus_sent = 0;
};

} // namespace gr::aofdm::mac
