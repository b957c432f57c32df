// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/word_coding.h"

#include <algorithm>

namespace gr::aofdm::fec {
namespace {

/// Whether the words are sent just as the encoder writes them.
bool are_whole(const ldpc_code& code,
               matching_options matching,
               const codeword_size* sizes,
               size_t count)
{
    return !matching.shuffled && (matching.with_punctured || code.punctured().empty()) &&
           std::count(sizes, sizes + count, codeword_size{ code.k(), code.n() }) ==
               static_cast<ptrdiff_t>(count);
}

class matched_encoder : public word_encoder
{
public:
    matched_encoder(const code_ptr& code, matching_options matching)
        : d_matching(matching),
          d_encoder(code),
          d_matcher(code, matching),
          d_word(code->n())
    {
    }

    void encode(const codeword_size* sizes,
                size_t count,
                const uint8_t* messages,
                uint8_t* sent) override
    {
        const ldpc_code& code = d_encoder.code();
        if (are_whole(code, d_matching, sizes, count))
            return d_encoder.encode(messages, sent, count);
        for (const auto* size = sizes; size < sizes + count; size++) {
            d_message.assign(messages, messages + size->message_bits);
            d_message.resize(code.k(), 0);
            d_encoder.encode_start(
                d_message.data(), d_word.data(), d_matcher.reach(*size));
            d_matcher.select(*size, d_word.data(), sent);
            messages += size->message_bits;
            sent += size->sent_bits;
        }
    }

private:
    matching_options d_matching;
    encoder d_encoder;
    rate_matcher d_matcher;
    std::vector<uint8_t> d_message, d_word;
};

class matched_decoder : public word_decoder
{
public:
    matched_decoder(const code_ptr& code,
                    matching_options matching,
                    const decoder_options& options)
        : d_matching(matching), d_decoder(code, options), d_matcher(code, matching)
    {
    }

    void decode(const codeword_size* sizes,
                size_t count,
                const float* llr,
                uint8_t* messages,
                decode_result* results) override
    {
        const ldpc_code& code = d_decoder.code();
        if (are_whole(code, d_matching, sizes, count))
            return d_decoder.decode(llr, count, messages, results);

        const int length =
            count == 1 ? d_decoder.length_for(d_matcher.reach(*sizes)) : code.n();
        d_words.resize(std::max(d_words.size(), count * length));
        d_messages.resize(count * code.k());
        for (size_t i = 0; i < count; llr += sizes[i++].sent_bits)
            d_matcher.restore(sizes[i], llr, &d_words[i * length], length);
        if (count == 1)
            *results = d_decoder.decode_start(d_words.data(), length, d_messages.data());
        else
            d_decoder.decode(d_words.data(), count, d_messages.data(), results);
        for (size_t i = 0; i < count; i++)
            messages =
                std::copy_n(&d_messages[i * code.k()], sizes[i].message_bits, messages);
    }

    size_t best_batch() const override { return d_decoder.best_batch(); }

private:
    matching_options d_matching;
    decoder d_decoder;
    rate_matcher d_matcher;
    std::vector<float> d_words;
    std::vector<uint8_t> d_messages;
};

} // namespace

std::unique_ptr<word_encoder> make_word_encoder(const code_ptr& code,
                                                matching_options matching)
{
    return std::make_unique<matched_encoder>(code, matching);
}

std::unique_ptr<word_decoder> make_word_decoder(const code_ptr& code,
                                                matching_options matching,
                                                const decoder_options& options)
{
    return std::make_unique<matched_decoder>(code, matching, options);
}

} // namespace gr::aofdm::fec
