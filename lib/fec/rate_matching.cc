// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/rate_matching.h"

#include "support/draws.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace gr::aofdm::fec {
namespace {

constexpr uint32_t never = UINT32_MAX, unranked = never - 1;
constexpr float surely_zero = -1000;

std::vector<uint32_t> shuffle_of(size_t n)
{
    std::vector<uint32_t> order(n);
    std::iota(order.begin(), order.end(), 0);
    random_source random(n);
    shuffle(order, random);
    return order;
}

} // namespace

rate_matcher::rate_matcher(code_ptr code, matching_options options)
    : d_code(std::move(code)),
      d_options(options),
      d_drops_last(d_code->extensions() > 1 &&
                   (d_code->punctured().empty() ||
                    d_code->punctured().back() + 1 ==
                        static_cast<int>(d_code->punctured().size())))
{
    if (d_drops_last && !options.shuffled)
        return; // Two stretches say it all.
    const size_t n = d_code->n();
    uint32_t next = 0;
    d_rank.assign(n, unranked);
    for (const int place : d_code->message_places())
        d_rank[place] = next++;
    if (!options.with_punctured)
        for (const int place : d_code->punctured())
            d_rank[place] = never;

    d_order = shuffle_of(n);
    for (size_t i = 0; i < n; i++)
        if (auto& rank = d_rank[d_drops_last ? i : d_order[i]]; rank == unranked)
            rank = next++;
    if (!options.shuffled)
        std::iota(d_order.begin(), d_order.end(), 0);
}

void rate_matcher::list_places(codeword_size size)
{
    const uint32_t k = d_code->k(), message_bits = size.message_bits;
    const auto heard =
        static_cast<int>(std::count_if(d_rank.begin(), d_rank.end(), [=](uint32_t rank) {
            return rank < message_bits;
        }));
    const uint32_t parity_bits = std::max(size.sent_bits - heard, 0);
    // The loop is branch-free because its input is random.
    d_places.resize(d_order.size() + 1);
    size_t count = 0;
    for (const uint32_t place : d_order) {
        d_places[count] = place;
        count +=
            int{ d_rank[place] < message_bits } | int{ d_rank[place] - k < parity_bits };
    }
    d_places.resize(count);
    d_reach =
        count ? static_cast<int>(*std::max_element(d_places.begin(), d_places.end())) + 1
              : 0;
}

void rate_matcher::prepare(codeword_size size)
{
    if (std::exchange(d_size, size) == size)
        return;
    if (!d_order.empty())
        return list_places(size);
    const uint32_t k = d_code->k(), n = d_code->n(), message_bits = size.message_bits;
    const uint32_t skipped = d_options.with_punctured ? 0 : d_code->punctured().size();
    const uint32_t heard = message_bits - std::min(skipped, message_bits);
    const uint32_t parity = std::max(k, skipped), sent = size.sent_bits;
    d_stretches = { { skipped, heard },
                    { parity, std::min(sent - std::min(heard, sent), n - parity) } };
    d_reach = static_cast<int>(parity + d_stretches[1].count);
}

std::vector<uint32_t> rate_matcher::places(codeword_size size)
{
    prepare(size);
    std::vector<uint32_t> all = d_places;
    for (const auto [first, count] : d_stretches)
        for (uint32_t i = 0; i < count; i++)
            all.push_back(first + i);
    return all;
}

int rate_matcher::reach(codeword_size size)
{
    prepare(size);
    return d_reach;
}

void rate_matcher::select(codeword_size size, const uint8_t* word, uint8_t* sent)
{
    prepare(size);
    const uint32_t* places = d_places.data();
    size_t left = size.sent_bits;
    for (size_t before = 0; left > 0 && left != before;) {
        before = left;
        for (const auto [first, length] : d_stretches) {
            const size_t count = std::min<size_t>(length, left);
            sent = std::copy_n(word + first, count, sent);
            left -= count;
        }
        const size_t count = std::min(d_places.size(), left);
#pragma GCC unroll 8
        for (size_t i = 0; i < count; i++)
            sent[i] = word[places[i]];
        sent += count;
        left -= count;
    }
    std::fill_n(sent, left, 0); // The code punctures all that there is to send.
}

void rate_matcher::restore(codeword_size size, const float* sent, float* word, int length)
{
    prepare(size);
    std::fill_n(word, length, 0);
    const auto& message = d_code->message_places();
    for (auto place = message.begin() + size.message_bits; place != message.end();
         place++)
        word[*place] = surely_zero;

    const uint32_t* places = d_places.data();
    for (size_t left = size.sent_bits, before = 0; left > 0 && left != before;) {
        before = left;
        for (const auto [first, most] : d_stretches) {
            const size_t count = std::min<size_t>(most, left);
            std::transform(sent, sent + count, word + first, word + first, std::plus());
            sent += count;
            left -= count;
        }
        const size_t count = std::min(d_places.size(), left);
        if (before == static_cast<size_t>(size.sent_bits)) {
#pragma GCC unroll 8
            for (size_t i = 0; i < count; i++)
                word[places[i]] = sent[i];
        } else {
            for (size_t i = 0; i < count; i++)
                word[places[i]] += sent[i];
        }
        sent += count;
        left -= count;
    }
}

} // namespace gr::aofdm::fec
