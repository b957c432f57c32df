// SPDX-License-Identifier: GPL-3.0-or-later
// Selective-repeat ARQ. It needs no timers: frames arrive in order, so a packet that a
// selective acknowledgement lacks, although a later frame was heard, is lost.
#pragma once

#include "mac/feedback_message.h"

#include <deque>

namespace gr::aofdm::mac {

/// A packet's number goes before it.
inline constexpr size_t number_bytes = 4;

/// The most packets, and bytes, that may await an acknowledgement.
inline constexpr size_t window_packets = 8192, window_bytes = 16 << 20;

/// Keeps the packets that have been sent, until they are known to have arrived.
class arq_sender
{
public:
    /// Starts afresh at number `first`. Returns how many packets that gives up.
    size_t open(uint32_t first);

    bool is_empty() const { return d_entries.empty(); }
    bool has_room() const;
    bool has_losses() const { return !d_lost.empty(); }
    size_t held_bytes() const { return d_bytes; }

    /// Each returns a numbered packet, for the frame builder.
    bytes add(const bytes& packet);
    bytes repeat_a_loss();

    /// The builder has finished the next `count` of those in this frame.
    void mark_sent(size_t count, int64_t frame);

    /// `frame` is the last that the other end had heard. Returns how many packets the
    /// acknowledgement is the first news of.
    size_t take(const selective_ack& news, int64_t frame);

private:
    struct entry {
        bytes wire;                ///< Empty once it has arrived.
        int64_t frame = INT64_MAX; ///< In which it ended, unless it is waiting to.
    };

    std::deque<entry> d_entries;
    int64_t d_base = 0; ///< The index of the first entry, among all that there ever were.
    uint32_t d_number = 0; ///< And its number.
    size_t d_bytes = 0;
    std::deque<int64_t> d_building, d_lost;
};

/// Delivers numbered packets once each, and in order.
class arq_receiver
{
public:
    explicit arq_receiver(uint32_t first = 0) : d_next(first) {}

    /// Appends the packets that this one completes to `ready`.
    void add(const bytes& wire, std::vector<bytes>& ready);

    selective_ack state() const;

private:
    uint32_t d_next;
    std::deque<bytes> d_held; ///< From `d_next` on; empty where one is missing.
    size_t d_bytes = 0;
};

} // namespace gr::aofdm::mac
