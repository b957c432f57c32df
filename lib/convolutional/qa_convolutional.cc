// SPDX-License-Identifier: GPL-3.0-or-later
#include "convolutional/codes.h"
#include "convolutional/word_coding.h"
#include "support/qa.h"

#include <algorithm>
#include <limits>

namespace gr::aofdm::convolutional {
namespace {

constexpr float infinity = std::numeric_limits<float>::infinity();

using qa::bits_of;
using qa::log_ratio;

bytes encoded(fec::word_encoder& encoder, fec::codeword_format size, const bytes& message)
{
    bytes sent(size.sent_bits);
    encoder.encode(&size, 1, message.data(), sent.data());
    return sent;
}

QA(bcjr_matches_a_sum_over_all_messages)
{
    constexpr int k = 9;
    random_source random(2);
    for (const auto& name : code_names())
        for (const int extra : { -4, 0, 7 }) {
            const fec::codeword_format size{
                k, std::max(k, sent_bits_for(name, k) + extra)
            };
            std::vector<float> llr(size.sent_bits);
            for (auto& soft : llr)
                soft = qa::gaussian(random, extra ? 8 : 80).real();

            const auto encoder = make_word_encoder(name);
            std::vector<log_ratio> expected(k);
            for (int value = 0; value < 1 << k; value++) {
                const bytes sent = encoded(*encoder, size, bits_of(value, k));
                double weight = 0;
                for (size_t i = 0; i < sent.size(); i++)
                    weight += sent[i] ? llr[i] : 0;
                for (int i = 0; i < k; i++)
                    expected[i].add(value >> i & 1, weight);
            }

            qa::on_every_instruction_set([&] {
                // The soft bits come in two transmissions, which must add up.
                const auto decoder = make_word_decoder(name);
                fec::received_word word;
                std::vector<float> first(llr.size()), second = llr;
                for (size_t i = 0; i < llr.size(); i++)
                    second[i] -= first[i] = static_cast<float>(i % 5);
                decoder->combine(size, first.data(), word);
                decoder->combine(size, second.data(), word);
                decoder->decode_combined(&word, 1, true);
                const auto& soft = word.posteriors;
                const auto& message = word.message;
                for (int i = 0; i < k; i++) {
                    CPPUNIT_ASSERT_DOUBLES_EQUAL(expected[i].value(), soft[i], 1e-4);
                    CPPUNIT_ASSERT_EQUAL(expected[i].value() > 0, message[i] == 1);
                }
            });
        }
}

QA(words_of_any_size_come_back)
{
    random_source random(3);
    for (const auto& name : code_names()) {
        std::vector<fec::codeword_format> sizes{ { most_message_bits,
                                                   most_message_bits + 1 } };
        for (const int k : { 1, 2, 7, 100, 1 }) {
            const int whole = sent_bits_for(name, k);
            CPPUNIT_ASSERT_EQUAL(k, message_bits_for(name, whole));
            CPPUNIT_ASSERT_EQUAL(k - 1, message_bits_for(name, whole - 1));
            for (const int sent : { k, k + 1, (k + whole) / 2, whole, 5 * whole + 3 })
                sizes.push_back({ k, sent });
        }
        fec::codeword_format total;
        for (const auto& size : sizes) {
            total.message_bits += size.message_bits;
            total.sent_bits += size.sent_bits;
        }

        const bytes messages = qa::random_bytes(random, total.message_bits, 2);
        bytes sent(total.sent_bits), decoded(total.message_bits);
        make_word_encoder(name)->encode(
            sizes.data(), sizes.size(), messages.data(), sent.data());
        std::vector<float> llr(sent.size());
        for (size_t i = 0; i < sent.size(); i++)
            llr[i] = sent[i] ? infinity : -infinity;
        std::vector<fec::decode_result> results(sizes.size());
        make_word_decoder(name)->decode(
            sizes.data(), sizes.size(), llr.data(), decoded.data(), results.data());
        CPPUNIT_ASSERT_MESSAGE(name, decoded == messages);
        for (const auto& result : results)
            CPPUNIT_ASSERT_MESSAGE(name, result.ok);
    }
}

} // namespace
} // namespace gr::aofdm::convolutional
