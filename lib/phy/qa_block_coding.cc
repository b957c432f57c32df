// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/block_coding.h"
#include "support/qa.h"

#include <algorithm>
#include <stdexcept>
#include <vector>

namespace gr::aofdm::phy {
namespace {

/// Sends a block as BPSK through white noise, and adds what arrives into `words`.
void transmit(const transport_block& block,
              const bytes& message,
              double snr_db,
              random_source& random,
              std::vector<fec::received_word>& words)
{
    bytes sent(block.sent_bits);
    block_encoder().encode(block, message.data(), sent.data());
    const double snr = from_db(snr_db);
    std::vector<float> llr;
    for (const uint8_t bit : sent)
        llr.push_back(static_cast<float>(
            4 * snr * (2.0 * bit - 1 + qa::gaussian(random, 1 / snr).real())));

    const segmentation parts = segment(block);
    words.resize(parts.words);
    block_decoder decoder;
    for (size_t word = parts.words; word-- > 0;) { // The order must not matter.
        const word_span span = parts.span(word);
        decoder.combine(parts, span, &llr[span.sent_start], &words[word]);
    }
}

/// How many words are right. Their status and their posteriors must tell the same.
int count_right(const transport_block& block,
                const bytes& message,
                std::vector<fec::received_word> words)
{
    const segmentation parts = segment(block);
    block_decoder().decode(parts, words.data(), words.size(), true);
    int right = 0;
    auto expected = message.begin();
    for (const auto& word : words) {
        const bool is_right =
            std::equal(word.message.begin(), word.message.end(), expected);
        CPPUNIT_ASSERT_EQUAL(is_right, word.status.ok);
        CPPUNIT_ASSERT_EQUAL(word.message.size(), word.posteriors.size());
        for (size_t i = 0; i < word.message.size(); i++)
            CPPUNIT_ASSERT_EQUAL(word.message[i] == 1, word.posteriors[i] > 0);
        expected += word.message_bits;
        right += is_right;
    }
    CPPUNIT_ASSERT(expected == message.end());
    return right;
}

/// The block has three words.
void require_gain(const transport_block& first,
                  const transport_block& second,
                  double snr_db)
{
    random_source random(1);
    const bytes message = qa::random_bytes(random, first.message_bits, 2);
    std::vector<fec::received_word> both, second_alone;
    transmit(first, message, snr_db, random, both);
    CPPUNIT_ASSERT_EQUAL(0, count_right(first, message, both));
    random_source same_noise = random;
    transmit(second, message, snr_db, same_noise, second_alone);
    CPPUNIT_ASSERT_EQUAL(0, count_right(second, message, second_alone));
    transmit(second, message, snr_db, random, both);
    CPPUNIT_ASSERT_EQUAL(3, count_right(first, message, both));
}

QA(two_increments_that_fail_alone_decode_together)
{
    // At -1 dB a bit of BPSK carries 0.64, and each transmission has a rate above 0.7.
    for (const char* code : { "nr-bg1-64", "nr-bg2-128" })
        for (const int start : { 4000, 5000, 9000 }) {
            const transport_block first{
                { code, 1200, 1600, bit_placement::in_order }, 3001, 4000, 5
            };
            transport_block second{ first.coding, 3001, 4201, 77 };
            second.start = start;
            require_gain(first, second, -1);
        }
}

QA(two_copies_that_fail_alone_decode_together)
{
    const transport_block wifi{ { "wifi-1296-1/2", 648, 1296 }, 1900, 3800 };
    require_gain(wifi, wifi, -3.3);
    const transport_block convolutional{ { "conv-7-1/2", 2048, 4108 }, 6000, 12036 };
    require_gain(convolutional, convolutional, -1.8);
}

QA(segmentation_deals_bits_evenly_with_the_first_words_taking_more)
{
    // 2002 = 668 + 667 + 667, which 10 blocks of 72 hold, and of 64 don't.
    const segmentation parts = segment({ { "nr-bg2-96", 960, 2000 }, 2002, 5000 });
    CPPUNIT_ASSERT_EQUAL(std::string("nr-bg2-72"), parts.code);
    CPPUNIT_ASSERT_EQUAL(size_t{ 3 }, parts.words);
    CPPUNIT_ASSERT(parts.format(0) == (fec::codeword_format{ 668, 1667 }));
    CPPUNIT_ASSERT(parts.format(1) == (fec::codeword_format{ 667, 1667 }));
    CPPUNIT_ASSERT(parts.format(2) == (fec::codeword_format{ 667, 1666 }));
    const word_span rest = parts.span(1, 10);
    CPPUNIT_ASSERT(rest.count == 2 && rest.message_start == 668 &&
                   rest.message_bits == 1334);
    CPPUNIT_ASSERT(rest.sent_start == 1667 && rest.sent_bits == 3333);
    CPPUNIT_ASSERT_EQUAL(size_t{ 0 }, parts.span(3).count);
    CPPUNIT_ASSERT_EQUAL(size_t{ 0 }, segment({ parts.block.coding }).span(0).count);
}

} // namespace
} // namespace gr::aofdm::phy
