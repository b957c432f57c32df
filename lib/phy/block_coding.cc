// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/block_coding.h"

#include "convolutional/word_coding.h"
#include "phy/carrier_placement.h"
#include "phy/code_rates.h"
#include "phy/sequences.h"
#include "support/check.h"

#include <algorithm>
#include <tuple>

namespace gr::aofdm::phy {
namespace {

/// An adaptive link meets many sizes of 5G NR, and a coder may hold a megabyte.
constexpr size_t most_coders = 16;

/// The coder for `key`, which is made when it is first needed.
template <typename Coders, typename Make>
auto* coder_for(Coders& coders, const typename Coders::key_type& key, Make make)
{
    auto found = coders.find(key);
    if (found == coders.end()) {
        auto coder = make(fec::matching_options{ key.second == bit_placement::shuffled });
        if (coders.size() == most_coders)
            coders.clear();
        found = coders.emplace(key, std::move(coder)).first;
    }
    return found->second.get();
}

int64_t count_words(const user_coding& coding, int64_t message_bits)
{
    return divide_up<int64_t>(message_bits, coding.message_bits);
}

} // namespace

transport_block payload_block(const frame& f, size_t user)
{
    return { f.map->plan().users[user],
             f.message_bits(user),
             f.sent_bits(user),
             payload_scrambler_start(f.head.number, user),
             f.map,
             user };
}

int64_t sent_bits_for(const user_coding& coding, int64_t message_bits)
{
    const int64_t k = coding.message_bits, parity = coding.sent_bits - k;
    const int64_t words = count_words(coding, message_bits);
    if (coding.placement == bit_placement::by_carrier)
        return words * coding.sent_bits;
    if (words > 0 && is_convolutional(coding.code)) {
        const auto size = static_cast<int>(divide_up(message_bits, words));
        return words *
               std::max(convolutional::sent_bits_for(coding.code, size), size + 1);
    }
    if (words > 0 && fec::id_of(coding.code)->is_nr()) {
        // A shorter codeword is weaker, by about this many message bits.
        const double size =
            static_cast<double>(message_bits) / static_cast<double>(words);
        const double extra =
            (3.5 * std::sqrt(size) + 16) * (1 - std::sqrt(size / coding.message_bits));
        const auto padded =
            message_bits + static_cast<int64_t>(extra * static_cast<double>(words));
        return divide_up(padded * coding.sent_bits, k);
    }
    // A shortened codeword is stronger, so it can spare parity: an almost empty one keeps
    // 40% of it, and the rest grows with the message.
    return message_bits + divide_up(parity * (2 * words * k + 3 * message_bits), 5 * k);
}

segmenter::coder_key segmenter::key_of(const transport_block& block)
{
    const auto& [code, placement] = std::tie(block.coding.code, block.coding.placement);
    const auto id = fec::id_of(code);
    if (!id || !id->is_nr() || placement == bit_placement::by_carrier)
        return { code, placement };
    const int64_t largest =
        divide_up(block.message_bits, count_words(block.coding, block.message_bits));
    return { name_of(fec::smallest_nr_code(id->family, static_cast<int>(largest))),
             placement };
}

void segmenter::start(const transport_block& block, size_t batch)
{
    d_block = block;
    d_index = 0;
    d_count = count_words(block.coding, block.message_bits);
    d_batch_size = batch;
    d_sources.clear();
    if (block.coding.placement != bit_placement::by_carrier)
        return fill_batch();
    const int64_t symbols = block.sent_bits / block.map->bits_per_symbol(block.user);
    d_sources = place_by_carrier(
        block.map->mapper(block.user), symbols, d_count, block.coding.sent_bits);
    d_batch.assign(d_count, { block.coding.message_bits, block.coding.sent_bits });
    d_total = { static_cast<int>(block.message_bits), static_cast<int>(block.sent_bits) };
    d_index = d_count;
}

void segmenter::fill_batch()
{
    const auto part = [this](int64_t total) {
        return static_cast<int>(total / d_count + (d_index < total % d_count));
    };
    d_batch.clear();
    d_total = {};
    for (; d_index < d_count && d_batch.size() < d_batch_size; d_index++) {
        d_batch.push_back({ part(d_block.message_bits), part(d_block.sent_bits) });
        d_total.message_bits += d_batch.back().message_bits;
        d_total.sent_bits += d_batch.back().sent_bits;
    }
}

template <typename Visit>
void segmenter::advance(Visit visit)
{
    for (size_t first = 0, end = d_total.sent_bits; first < end;) {
        const size_t count = std::min(end - first, scrambler_period);
        visit(first, count, scrambler_bits(d_block.scrambler_start));
        d_block.scrambler_start += count;
        first += count;
    }
    fill_batch();
}

void block_encoder::begin(const transport_block& block)
{
    const auto key = key_of(block);
    d_encoder = coder_for(d_encoders, key, [&](auto matching) {
        return is_convolutional(key.first)
                   ? convolutional::make_word_encoder(key.first)
                   : make_word_encoder(fec::load_code(key.first), matching);
    });
    start(block, 1);
}

void block_encoder::encode(const uint8_t* message, uint8_t* sent)
{
    if (d_sources.empty()) {
        d_encoder->encode(batch().data(), batch().size(), message, sent);
    } else {
        d_messages.assign(message, message + next().message_bits);
        d_messages.resize(batch().size() * batch()[0].message_bits);
        d_words.resize(batch().size() * batch()[0].sent_bits);
        d_encoder->encode(
            batch().data(), batch().size(), d_messages.data(), d_words.data());
        for (size_t i = 0; i < d_sources.size(); i++)
            sent[i] = d_words[d_sources[i]];
    }
    advance([=](size_t first, size_t count, const uint8_t* flips) {
        std::transform(
            flips, flips + count, sent + first, sent + first, std::bit_xor<uint8_t>());
    });
}

block_decoder::block_decoder(fec::decoder_options options) : d_options(std::move(options))
{
    fec::validate(d_options);
    d_options.rescale = d_options.rescale.value_or(false);
}

void block_decoder::accept(const fec::code_ptr& code)
{
    if (fec::id_of(code->name())->family == fec::code_family::custom)
        d_custom_codes[code->name()] = code;
}

std::string block_decoder::accepted() const
{
    std::vector<std::string> names;
    for (const auto& entry : d_custom_codes)
        names.push_back(entry.first);
    return joined(names);
}

bool block_decoder::begin(const transport_block& block)
{
    const auto key = key_of(block);
    const auto id = fec::id_of(key.first);
    const bool is_custom = id && id->family == fec::code_family::custom;
    const auto custom = d_custom_codes.find(block.coding.code);
    d_decoder = nullptr;
    if (!is_custom || (custom != d_custom_codes.end() &&
                       block.coding.message_bits <= custom->second->k()))
        d_decoder = coder_for(d_decoders, key, [&](auto matching) {
            if (!id)
                return convolutional::make_word_decoder(key.first);
            return make_word_decoder(is_custom ? custom->second
                                               : fec::load_code(key.first),
                                     matching,
                                     d_options);
        });
    // Only a custom code can lack the structure that makes one word at a time fast.
    start(block, is_custom && d_decoder ? d_decoder->best_batch() : 1);
    return d_decoder != nullptr;
}

const std::vector<fec::decode_result>& block_decoder::decode(const float* llr,
                                                             uint8_t* message)
{
    d_sizes = batch();
    d_results.assign(d_sizes.size(), { false, 0 });
    const fec::codeword_size total = next();
    d_llr.resize(std::max<size_t>(d_llr.size(), total.sent_bits));
    advance([&](size_t first, size_t count, const uint8_t* flips) {
        flip_signs(llr + first, flips, count, &d_llr[first]);
    });
    const size_t words = d_sizes.size();
    if (!d_decoder) {
        std::fill_n(message, total.message_bits, 0);
    } else if (d_sources.empty()) {
        d_decoder->decode(d_sizes.data(), words, d_llr.data(), message, d_results.data());
    } else {
        d_words.assign(words * d_sizes[0].sent_bits, 0);
        for (size_t i = 0; i < d_sources.size(); i++)
            d_words[d_sources[i]] += d_llr[i];
        d_messages.resize(words * d_sizes[0].message_bits);
        d_decoder->decode(
            d_sizes.data(), words, d_words.data(), d_messages.data(), d_results.data());
        std::copy_n(d_messages.begin(), total.message_bits, message);
    }
    return d_results;
}

} // namespace gr::aofdm::phy
