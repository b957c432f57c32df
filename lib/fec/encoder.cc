// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/encoder.h"

#include "support/check.h"

#include <algorithm>
#include <numeric>

namespace gr::aofdm::fec {

encoder::encoder(code_ptr code)
    : d_code(std::move(code)),
      d_blocks(std::get_if<block_solver>(&d_code->solver())),
      d_bits(d_blocks ? d_blocks->workspace_size() : d_code->n())
{
    if (!d_blocks)
        d_guesses = std::get<sparse_solver>(d_code->solver()).make_workspace();
}

void encoder::encode(const uint8_t* messages, uint8_t* words, size_t count)
{
    const size_t k = d_code->k(), n = d_code->n();
    for (size_t i = 0; i < count; i += d_blocks ? 1 : 8)
        if (d_blocks)
            encode_start(messages + i * k, words + i * n, d_code->n());
        else
            encode_up_to_eight(
                messages + i * k, words + i * n, std::min<size_t>(count - i, 8));
}

void encoder::encode_checked(const uint8_t* messages, uint8_t* words, size_t count)
{
    const size_t k = d_code->k(), n = d_code->n();
    for (size_t first = 0; first < count; first += 8) { // While they are in the cache.
        const size_t some = std::min<size_t>(count - first, 8);
        const uint8_t* bits = messages + first * k;
        if (std::accumulate(bits, bits + some * k, uint8_t{ 0 }, std::bit_or<uint8_t>()) >
            1)
            refuse("bits must hold only 0 and 1");
        encode(bits, words + first * n, some);
    }
}

void encoder::encode_start(const uint8_t* message, uint8_t* word, int wanted)
{
    if (d_blocks)
        d_blocks->encode(message, word, wanted, d_bits.data());
    else
        encode_up_to_eight(message, word, 1);
}

void encoder::encode_up_to_eight(const uint8_t* messages, uint8_t* words, size_t count)
{
    const size_t k = d_code->k(), n = d_code->n();
    d_message.assign(k, 0);
    uint8_t *packed = d_message.data(), *bits = d_bits.data();
    for (size_t word = 0; word < count; word++)
        for (size_t i = 0; i < k; i++)
            packed[i] |= (messages[word * k + i] & 1) << word;

    std::fill_n(bits, n, 0);
    for (const int place : d_code->message_places())
        bits[place] = *packed++;
    std::get<sparse_solver>(d_code->solver()).solve(bits, d_guesses);

    for (size_t word = 0; word < count; word++)
        for (size_t i = 0; i < n; i++)
            words[word * n + i] = bits[i] >> word & 1;
}

} // namespace gr::aofdm::fec
