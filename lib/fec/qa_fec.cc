// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/encoder.h"
#include "fec/min_sum.h"
#include "fec/rate_matching.h"
#include "support/qa.h"

#include <algorithm>
#include <limits>
#include <set>

namespace gr::aofdm::fec {
namespace {

/// Shaped like 5G NR's codes: its last two columns have degree 1.
code_ptr small_code(int z)
{
    ldpc_code code{ "small",
                    z,
                    8,
                    { { { 0, 3 }, { 1, 70 }, { 2, 9 }, { 4, 0 } },
                      { { 0, 41 }, { 2, 5 }, { 3, 130 }, { 4, 7 }, { 5, 2 } },
                      { { 1, 11 }, { 2, 200 }, { 3, 1 }, { 5, 33 }, { 6, 0 } },
                      { { 0, 17 }, { 1, 4 }, { 3, 62 }, { 4, 90 }, { 7, 5 } } } };
    for (auto& layer : code.layers)
        for (auto& block : layer)
            block.shift %= z;
    return std::make_shared<ldpc_code>(code);
}

std::vector<code_ptr> all_codes()
{
    std::vector<code_ptr> codes;
    for (const auto& name : code_names())
        codes.push_back(load_code(name));
    for (const int z : { 1, 2, 15, 32, 64, 65, 384 })
        codes.push_back(small_code(z));
    return codes;
}

bytes random_word(const code_ptr& code, random_source& random)
{
    bytes word(code->n());
    encoder(code).encode(qa::random_bytes(random, code->k(), 2).data(), word.data());
    return word;
}

std::vector<float> through_noise(const bytes& word, double snr_db, random_source& random)
{
    const double snr = from_db(snr_db);
    std::vector<float> llr;
    for (const uint8_t bit : word)
        llr.push_back(static_cast<float>(
            4 * snr * (2 * bit - 1.0 + qa::gaussian(random, 1 / snr).real())));
    return llr;
}

QA(codewords_satisfy_every_check)
{
    qa::on_every_instruction_set([] {
        random_source random(1);
        for (const auto& code : all_codes()) {
            const bytes word = random_word(code, random);
            for (const auto& layer : code->layers)
                for (int row = 0; row < code->z; row++) {
                    int sum = 0;
                    for (const auto& block : layer)
                        sum +=
                            word[block.column * code->z + (row + block.shift) % code->z];
                    CPPUNIT_ASSERT_EQUAL_MESSAGE(code->name, 0, sum % 2);
                }
        }
    });
}

QA(vector_decoder_gives_the_bits_of_the_reference)
{
    random_source random(2);
    int failures = 0, successes = 0;
    for (const auto& code : all_codes())
        for (const double snr_db : { -4.0, -1.0, 1.5, 4.0, 9.0 }) {
            const decoder_options options{ 8, snr_db != 4.0 };
            auto llr = through_noise(random_word(code, random), snr_db, random);
            llr[1] = std::numeric_limits<float>::quiet_NaN();
            llr[2] *= std::numeric_limits<float>::infinity();
            bytes expected(code->k()), bits(code->k());
            const auto reference =
                min_sum_reference(*code, options, llr.data(), expected.data());
            (reference.ok ? successes : failures)++;
            min_sum_decoder decoder(code, options);
            qa::on_every_instruction_set([&] {
                const auto result = decoder.decode(llr.data(), bits.data());
                CPPUNIT_ASSERT_MESSAGE(code->name, bits == expected);
                CPPUNIT_ASSERT_EQUAL(reference.ok, result.ok);
                CPPUNIT_ASSERT_EQUAL(reference.iterations, result.iterations);
            });
        }
    CPPUNIT_ASSERT(failures > 20 && successes > 20);
}

QA(an_erased_word_is_not_a_success)
{
    const auto code = load_code("wifi-648-1/2");
    bytes bits(code->k());
    CPPUNIT_ASSERT(
        !min_sum_decoder(code).decode(std::vector<float>(648).data(), bits.data()).ok);
}

QA(rate_matching_sends_the_message_and_as_much_parity_as_fits)
{
    for (const bool shuffled : { true, false }) {
        rate_matcher matcher(load_code("wifi-648-1/2"), shuffled);
        for (const codeword_size size :
             { codeword_size{ 324, 648 }, { 100, 300 }, { 100, 2000 } }) {
            const auto& places = matcher.places(size);
            const std::set<uint32_t> distinct(places.begin(), places.end());
            const auto below = [&](uint32_t end) {
                return static_cast<int>(
                    std::distance(distinct.begin(), distinct.lower_bound(end)));
            };
            CPPUNIT_ASSERT_EQUAL(places.size(), distinct.size());
            CPPUNIT_ASSERT_EQUAL(size.message_bits, below(size.message_bits));
            CPPUNIT_ASSERT_EQUAL(size.message_bits, below(324));
            CPPUNIT_ASSERT_EQUAL(std::min(size.sent_bits, size.message_bits + 324),
                                 below(648));
            CPPUNIT_ASSERT_EQUAL(!shuffled, std::is_sorted(places.begin(), places.end()));
        }
    }
}

} // namespace
} // namespace gr::aofdm::fec
