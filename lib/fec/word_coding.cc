// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/word_coding.h"

#include <algorithm>

namespace gr::aofdm::fec {
namespace {

/// Whether the words are sent just as the encoder writes them.
bool are_whole(const ldpc_code& code,
               const matching_options& matching,
               const codeword_format* formats,
               size_t count)
{
    return !matching.shuffled && matching.modulation_bits == 1 &&
           (matching.with_punctured || code.punctured().empty()) &&
           std::count(formats, formats + count, codeword_format{ code.k(), code.n() }) ==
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

    void encode(const codeword_format* formats,
                size_t count,
                const uint8_t* messages,
                uint8_t* sent) override
    {
        const ldpc_code& code = d_encoder.code();
        if (are_whole(code, d_matching, formats, count))
            return d_encoder.encode(messages, sent, count);
        for (const auto* format = formats; format < formats + count; format++) {
            d_message.assign(messages, messages + format->message_bits);
            d_message.resize(code.k(), 0);
            d_encoder.encode_start(
                d_message.data(), d_word.data(), d_matcher.reach(*format));
            d_matcher.rate_match(*format, d_word.data(), sent);
            messages += format->message_bits;
            sent += format->sent_bits;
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

    void combine(codeword_format format, const float* llr, received_word& word) override
    {
        const int length = d_decoder.length_for(d_matcher.reach(format));
        d_matcher.rate_dematch(format, llr, word.soft_buffer, length);
        word.message_bits = format.message_bits;
        word.filler_bits = d_decoder.code().k() - format.message_bits;
    }

    void decode_combined(received_word* words, size_t count, bool soft_output) override
    {
        const ldpc_code& code = d_decoder.code();
        d_jobs.clear();
        for (auto* word = words; word < words + count; word++) {
            const auto length = static_cast<int>(word->soft_buffer.size());
            word->message.resize(code.k());
            word->posteriors.resize(soft_output ? length : 0);
            d_jobs.push_back({ word->soft_buffer.data(),
                               length,
                               word->message.data(),
                               &word->status,
                               soft_output ? word->posteriors.data() : nullptr });
        }
        d_decoder.decode(d_jobs.data(), count);
        for (auto* word = words; word < words + count; word++) {
            word->message.resize(word->message_bits);
            for (int i = 0; soft_output && i < word->message_bits; i++)
                word->posteriors[i] = word->posteriors[code.message_places()[i]];
            word->posteriors.resize(soft_output ? word->message_bits : 0);
        }
    }

    void decode(const codeword_format* formats,
                size_t count,
                const float* llr,
                uint8_t* messages,
                decode_result* results) override
    {
        if (are_whole(d_decoder.code(), d_matching, formats, count))
            return d_decoder.decode(llr, count, messages, results);
        word_decoder::decode(formats, count, llr, messages, results);
    }

    size_t best_batch() const override { return d_decoder.best_batch(); }

private:
    matching_options d_matching;
    decoder d_decoder;
    rate_matcher d_matcher;
    std::vector<decode_job> d_jobs;
};

} // namespace

void word_decoder::decode(const codeword_format* formats,
                          size_t count,
                          const float* llr,
                          uint8_t* messages,
                          decode_result* results)
{
    d_words.resize(std::max(d_words.size(), count));
    for (size_t i = 0; i < count; llr += formats[i++].sent_bits) {
        d_words[i].clear();
        combine(formats[i], llr, d_words[i]);
    }
    decode_combined(d_words.data(), count, false);
    for (size_t i = 0; i < count; i++) {
        messages =
            std::copy_n(d_words[i].message.data(), formats[i].message_bits, messages);
        results[i] = d_words[i].status;
    }
}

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
