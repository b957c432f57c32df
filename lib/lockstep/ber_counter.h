// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/bits.h"

#include <deque>
#include <mutex>

namespace gr::aofdm::lockstep {

/// Judges a simulated link: compares the messages of one user's frames, as they were sent
/// and as they left the decoder. Each side comes in order, from a thread of its own.
class ber_counter
{
public:
    /// For every frame, also one that has nothing for this user. HARQ's blocks stand in
    /// for frames, and don't count while they are on their way.
    void add_sent(uint16_t frame, bytes message, bool is_block = false);
    void add_decoded(uint16_t frame, bytes message);

    int64_t bits() const;
    /// Once both sides have ended. A bit that was never decoded counts as half wrong.
    double errors() const;

private:
    using line = std::deque<std::pair<uint16_t, bytes>>;

    int64_t counted_bits() const
    {
        return d_bits -
               (d_has_blocks && d_right > 0 ? 8 * static_cast<int64_t>(d_bytes_held) : 0);
    }
    void compare();
    void drop_sent();

    mutable std::mutex d_mutex;
    line d_sent, d_decoded;
    bool d_has_blocks = false;
    size_t d_bytes_held = 0; ///< In `d_sent`.
    int64_t d_bits = 0, d_right = 0, d_wrong = 0;
};

} // namespace gr::aofdm::lockstep
