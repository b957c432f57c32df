// SPDX-License-Identifier: GPL-3.0-or-later
#include "lockstep/ber_counter.h"

#include "phy/header.h"

#include <bitset>

namespace gr::aofdm::lockstep {

void ber_counter::add_sent(uint16_t frame, bytes message, bool is_block)
{
    // No buffers hold so much, so the oldest will never arrive. Numbers have 16 bits.
    constexpr size_t most_frames = 30000, most_bytes = 16 << 20;
    const std::lock_guard lock(d_mutex);
    d_has_blocks = is_block;
    d_bits += 8 * static_cast<int64_t>(message.size());
    d_bytes_held += message.size();
    d_sent.emplace_back(frame, std::move(message));
    compare();
    while (d_sent.size() > most_frames || d_bytes_held > most_bytes)
        drop_sent();
}

void ber_counter::drop_sent()
{
    d_bytes_held -= d_sent[0].second.size();
    d_sent.pop_front();
}

void ber_counter::add_decoded(uint16_t frame, bytes message)
{
    const std::lock_guard lock(d_mutex);
    d_decoded.emplace_back(frame, std::move(message));
    compare();
}

void ber_counter::compare()
{
    while (!d_sent.empty() && !d_decoded.empty()) {
        const bytes &sent = d_sent[0].second, &decoded = d_decoded[0].second;
        const int lead = phy::ahead(d_sent[0].first, d_decoded[0].first);
        if (lead == 0 && sent.size() == decoded.size()) {
            int64_t wrong = 0;
            for (size_t i = 0; i < sent.size(); i++)
                if (sent[i] != decoded[i])
                    wrong += static_cast<int64_t>(
                        std::bitset<8>(sent[i] ^ decoded[i]).count());
            d_wrong += wrong;
            d_right += 8 * static_cast<int64_t>(sent.size()) - wrong;
        }
        if (lead >= 0)
            drop_sent();
        if (lead <= 0)
            d_decoded.pop_front();
    }
}

int64_t ber_counter::bits() const
{
    const std::lock_guard lock(d_mutex);
    return counted_bits();
}

double ber_counter::errors() const
{
    const std::lock_guard lock(d_mutex);
    return static_cast<double>(counted_bits() + d_wrong - d_right) / 2;
}

} // namespace gr::aofdm::lockstep
