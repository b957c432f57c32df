// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/erasure_filler.h"

#include <algorithm>

namespace gr::aofdm::fec {

erasure_filler::word erasure_filler::fill(const float* llr, int length)
{
    int ones = 0, zeros = 0;
    for (int i = 0; i < length; i++) {
        ones += llr[i] > 0;
        zeros += llr[i] < 0;
    }
    if (ones + zeros == length || (ones > 0 && zeros == 0))
        return { llr, false };

    d_signs.resize(length);
    for (int i = 0; i < length; i++)
        d_signs[i] = static_cast<float>((llr[i] > 0) - (llr[i] < 0));
    peel();
    const bool is_stuck = std::count(d_signs.begin(), d_signs.end(), 0) > 0;
    if (is_stuck)
        guess();
    return { d_signs.data(), is_stuck };
}

void erasure_filler::peel()
{
    const ldpc_code& code = d_encoder.code();
    if (d_checks_of.rows.empty())
        d_checks_of = code.graph().expanded().transposed();
    const auto length = static_cast<int>(d_signs.size());
    const int used = d_checks_of.columns - (code.n() - length);
    d_checks.assign(d_checks_of.columns, {});
    for (int bit = 0; bit < length; bit++)
        for (const int row : d_checks_of.rows[bit]) {
            d_checks[row].erased += d_signs[bit] == 0;
            d_checks[row].places ^= d_signs[bit] == 0 ? bit : 0;
            d_checks[row].is_odd ^= d_signs[bit] > 0;
        }

    // First in, first out: then a bit rests on few others, and so on few errors.
    d_ready.clear();
    for (int row = 0; row < used; row++)
        if (d_checks[row].erased == 1)
            d_ready.push_back(row);
    for (size_t turn = 0; turn < d_ready.size(); turn++) {
        const auto [erased, bit, is_one] = d_checks[d_ready[turn]];
        if (erased == 0)
            continue;
        d_signs[bit] = is_one ? 1 : -1;
        for (const int row : d_checks_of.rows[bit]) {
            d_checks[row].places ^= bit;
            d_checks[row].is_odd ^= is_one;
            if (--d_checks[row].erased == 1 && row < used)
                d_ready.push_back(row);
        }
    }
}

void erasure_filler::guess()
{
    d_message.clear();
    for (const int place : d_encoder.code().message_places())
        d_message.push_back(d_signs[place] > 0);
    d_word.resize(d_encoder.code().n());
    d_encoder.encode(d_message.data(), d_word.data());
    for (size_t bit = 0; bit < d_signs.size(); bit++)
        if (d_signs[bit] == 0)
            d_signs[bit] = d_word[bit] ? 1 : -1;
}

} // namespace gr::aofdm::fec
