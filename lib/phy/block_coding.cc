// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/block_coding.h"

#include "phy/sequences.h"

#include <algorithm>

namespace gr::aofdm::phy {
namespace {

/// The coder for code `name`, which is made when it is first needed.
template <typename Key, typename Coder, typename... Options>
Coder& coder_for(std::map<Key, Coder>& coders,
                 const Key& key,
                 const std::string& name,
                 Options... options)
{
    auto found = coders.find(key);
    if (found == coders.end())
        found = coders.try_emplace(key, fec::load_code(name), options...).first;
    return found->second;
}

} // namespace

coded_block payload_block(const frame& f, size_t user)
{
    return { f.map->plan().users[user],
             f.message_bits(user),
             f.sent_bits(user),
             payload_scrambler_start(f.head.number, user) };
}

int64_t sent_bits_for(const user_coding& coding, int64_t message_bits)
{
    // A shortened codeword is stronger, so it can spare parity: an almost empty one keeps
    // 40% of it, and the rest grows with the message.
    const int64_t k = coding.message_bits, parity = coding.sent_bits - k;
    return message_bits +
           divide_up(parity * (2 * round_up(message_bits, k) + 3 * message_bits), 5 * k);
}

void codeword_walk::begin(const coded_block& block)
{
    d_block = block;
    d_index = 0;
    d_count = divide_up<int64_t>(block.message_bits, block.coding.message_bits);
    const auto& coding = block.coding;
    d_matcher = &coder_for(d_matchers,
                           { coding.code, coding.placement },
                           coding.code,
                           coding.placement == bit_placement::shuffled);
}

fec::codeword_size codeword_walk::next() const
{
    const auto part = [this](int64_t total) {
        return static_cast<int>(total / d_count + (d_index < total % d_count));
    };
    return { part(d_block.message_bits), part(d_block.sent_bits) };
}

template <typename Visit>
void codeword_walk::advance(Visit visit)
{
    const auto size = next();
    const auto& places = d_matcher->places(size);
    for (size_t first = 0; first < static_cast<size_t>(size.sent_bits);) {
        const size_t place = first % places.size();
        const size_t count =
            std::min({ size.sent_bits - first, places.size() - place, scrambler_period });
        visit(first, count, &places[place], scrambler_bits(d_block.scrambler_start));
        d_block.scrambler_start += count;
        first += count;
    }
    d_index++;
}

void block_encoder::encode(const uint8_t* message, uint8_t* sent)
{
    auto& encoder = coder_for(d_encoders, block().coding.code, block().coding.code);
    d_message.assign(message, message + next().message_bits);
    d_message.resize(encoder.code().k(), 0);
    d_word.resize(encoder.code().n());
    encoder.encode(d_message.data(), d_word.data());

    const uint8_t* word = d_word.data();
    advance(
        [=](size_t first, size_t count, const uint32_t* places, const uint8_t* flips) {
            uint8_t* out = sent + first;
#pragma GCC unroll 8
            for (size_t i = 0; i < count; i++)
                out[i] = word[places[i]];
            for (size_t i = 0; i < count; i++)
                out[i] ^= flips[i];
        });
}

block_decoder::block_decoder(fec::decoder_options options) : d_options(options)
{
    fec::validate(options);
}

fec::decode_result block_decoder::decode(const float* llr, uint8_t* message)
{
    auto& decoder =
        coder_for(d_decoders, block().coding.code, block().coding.code, d_options);
    const int message_bits = next().message_bits, k = decoder.code().k();
    constexpr float surely_zero = -1000;
    d_word.assign(decoder.code().n(), 0);
    std::fill(d_word.begin() + message_bits, d_word.begin() + k, surely_zero);

    float* word = d_word.data();
    advance(
        [=](size_t first, size_t count, const uint32_t* places, const uint8_t* flips) {
            static constexpr float signs[] = { 1, -1 };
#pragma GCC unroll 4
            for (size_t i = 0; i < count; i++)
                word[places[i]] += llr[first + i] * signs[flips[i]];
        });

    d_message.resize(k);
    const auto result = decoder.decode(word, d_message.data());
    std::copy_n(d_message.begin(), message_bits, message);
    return result;
}

} // namespace gr::aofdm::phy
