// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/qa.h"
#include "support/rotate.h"
#include "support/weighted_sum.h"
#include <numeric>

namespace gr::aofdm {
namespace {

QA(random_source_gives_splitmix64s_published_values)
{
    random_source random(1234567);
    CPPUNIT_ASSERT_EQUAL(uint64_t{ 6457827717110365317 }, random.next());
    CPPUNIT_ASSERT_EQUAL(uint64_t{ 3203168211198807973 }, random.next());
}

QA(bytes_unpack_most_significant_bit_first)
{
    for (int value = 0; value < 256; value++) {
        const auto byte = static_cast<uint8_t>(value);
        uint8_t bits[8], packed = 0;
        unpack_bits(&byte, 1, bits);
        for (int i = 0; i < 8; i++)
            CPPUNIT_ASSERT_EQUAL(value >> (7 - i) & 1, int{ bits[i] });
        pack_bits(bits, 1, &packed);
        CPPUNIT_ASSERT_EQUAL(byte, packed);
    }
}

QA(exponential_golomb_codes_are_h264s)
{
    bit_writer out;
    out.put_unsigned(0); // 1
    out.put_unsigned(3); // 00100
    out.put_signed(-1);  // 011
    out.put_signed(4);   // 0001000
    CPPUNIT_ASSERT(out.data() == bytes({ 0b10010001, 0b10001000 }));

    bit_reader in(out.data().data(), 2);
    CPPUNIT_ASSERT_EQUAL(0, in.get_unsigned());
    CPPUNIT_ASSERT_EQUAL(3, in.get_unsigned());
    CPPUNIT_ASSERT_EQUAL(-1, in.get_signed());
    CPPUNIT_ASSERT_EQUAL(4, in.get_signed());
    CPPUNIT_ASSERT_THROW(in.get(1), std::invalid_argument);
}

QA(rotation_matches_the_complex_exponential)
{
    qa::on_every_instruction_set([] {
        constexpr size_t count = 256;
        std::vector<sample> in(count, { 0.6F, -0.8F }), out(count);
        std::vector<float> position(count);
        for (size_t i = 0; i < count; i++)
            position[i] = static_cast<float>(i) - 100;
        const float energy =
            rotate(in.data(), position.data(), 1e6 + 0.3, 0.00411, count, out.data());
        CPPUNIT_ASSERT_DOUBLES_EQUAL(count, energy, 1e-3);
        for (size_t i = 0; i < count; i++)
            CPPUNIT_ASSERT_LESS(
                3e-6F, std::abs(out[i] - in[i] * phasor(0.3 + 0.00411 * position[i])));
    });
}

QA(a_weighted_sum_is_the_plain_one_and_stays_in_bounds)
{
    qa::on_every_instruction_set([] {
        for (const size_t count : { 1, 8, 31, 100 }) {
            const float weights[] = { 2, 9, -3, 9, 5 };
            std::vector<float> rows(2 * (count + 1) + count), out(count + 1, -1);
            std::iota(rows.begin(), rows.end(), 0);
            weighted_sum(rows.data(), count + 1, weights, 2, 3, count, out.data());
            for (size_t k = 0; k < count; k++)
                CPPUNIT_ASSERT_EQUAL(2 * rows[k] - 3 * rows[count + 1 + k] +
                                         5 * rows[2 * count + 2 + k],
                                     out[k]);
            CPPUNIT_ASSERT_EQUAL(-1.0F, out[count]);
        }
    });
}

} // namespace
} // namespace gr::aofdm
