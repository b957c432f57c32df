// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/rate_matching.h"

#include "support/numbers.h"

#include <algorithm>
#include <numeric>

namespace gr::aofdm::fec {

rate_matcher::rate_matcher(const code_ptr& code, bool shuffled)
    : d_k(code->k()), d_shuffled(shuffled), d_shuffle(code->n())
{
    std::iota(d_shuffle.begin(), d_shuffle.end(), 0);
    random_source random(code->n());
    for (size_t i = d_shuffle.size() - 1; i > 0; i--)
        std::swap(d_shuffle[i], d_shuffle[random.next() % (i + 1)]);
}

const std::vector<uint32_t>& rate_matcher::places(codeword_size size)
{
    if (size == d_size)
        return d_places;
    d_size = size;

    const int parity_bits = static_cast<int>(d_shuffle.size() - d_k);
    const int kept = std::min(size.sent_bits - size.message_bits, parity_bits);
    const auto message_bits = static_cast<uint32_t>(size.message_bits);

    // Puncturing drops the parity bits that come last in the shuffle. They are spread
    // over the whole graph. The loop is branch-free because its input is random.
    d_places.resize(d_shuffle.size() + 1);
    size_t count = 0;
    int parity_seen = 0;
    for (const uint32_t place : d_shuffle) {
        const int is_parity = place >= d_k;
        parity_seen += is_parity;
        d_places[count] = place;
        count += int{ place < message_bits } | (is_parity & int{ parity_seen <= kept });
    }
    d_places.resize(count);
    if (!d_shuffled)
        std::sort(d_places.begin(), d_places.end());
    return d_places;
}

} // namespace gr::aofdm::fec
