// SPDX-License-Identifier: GPL-3.0-or-later
#include "convolutional/codes.h"
#include "convolutional/word_coding.h"
#include "modulation/exact_demapper.h"
#include "support/qa.h"

#include <algorithm>
#include <limits>

namespace gr::aofdm::convolutional {
namespace {

constexpr float infinity = std::numeric_limits<float>::infinity();
constexpr float not_a_number = std::numeric_limits<float>::quiet_NaN();

/// Adds up numbers that are given by their logarithms, apart for a bit's two values.
class log_ratio
{
public:
    void add(int bit, double term)
    {
        double& sum = d_sums[bit];
        sum = std::max(sum, term) + std::log1p(std::exp(-std::abs(sum - term)));
    }
    double value() const { return d_sums[1] - d_sums[0]; }

private:
    std::array<double, 2> d_sums{ -infinity, -infinity };
};

bytes bits_of(int value, int count)
{
    bytes bits(count);
    for (int i = 0; i < count; i++)
        bits[i] = value >> i & 1;
    return bits;
}

bytes encoded(fec::word_encoder& encoder, fec::codeword_format size, const bytes& message)
{
    bytes sent(size.sent_bits);
    encoder.encode(&size, 1, message.data(), sent.data());
    return sent;
}

std::vector<log_ratio> sum_over_points(int bits, sample received, double snr)
{
    std::vector<log_ratio> ratios(bits);
    for (int label = 0; label < 1 << bits; label++) {
        const bytes own = bits_of(label, bits);
        const std::complex<double> error =
            received - modulation::qam_point({ bits }, own.data());
        for (int i = 0; i < bits; i++)
            ratios[i].add(own[i], -snr * std::norm(error));
    }
    return ratios;
}

QA(exact_demapper_matches_a_sum_over_all_points)
{
    random_source random(1);
    std::vector<int> bits(26, 2); // More of one size than a vector holds.
    std::vector<float> snr(bits.size(), 1);
    for (const float quality : { 0.0F, 0.3F, 10.0F, 300.0F, 1e4F, 1e10F })
        for (int size = 0; size <= modulation::max_bits; size++) {
            bits.push_back(size);
            snr.push_back(quality);
        }
    std::vector<sample> cells(bits.size());
    for (auto& cell : cells)
        cell = qa::gaussian(random);

    const modulation::symbol_mapper mapper(bits, std::vector<double>(bits.size(), 1));
    std::vector<double> expected(mapper.bits_per_symbol());
    size_t first = 0;
    for (const auto& s : mapper.stripes()) {
        for (size_t i = 0; i < s.size; i++) {
            const int k = s.carrier[i];
            const auto ratios = sum_over_points(bits[k], cells[k], snr[k]);
            for (int plane = 0; plane < bits[k]; plane++)
                expected[first + s.plane_start[plane] + i] = ratios[plane].value();
        }
        first += s.plane_start[s.planes];
    }

    qa::on_every_instruction_set([&] {
        std::vector<float> llr(expected.size() + 1, 7);
        modulation::demap_exactly(mapper, cells.data(), snr.data(), llr.data());
        for (size_t i = 0; i < expected.size(); i++)
            CPPUNIT_ASSERT_DOUBLES_EQUAL(
                expected[i], llr[i], 2e-4 * (1 + std::abs(expected[i])));
        CPPUNIT_ASSERT_EQUAL(7.0F, llr.back());
    });
}

QA(exact_demapper_stays_finite)
{
    const modulation::symbol_mapper mapper({ 12, 5, 1 }, { 1, 1, 1 });
    qa::on_every_instruction_set([&] {
        for (const float x : { 0.0F, 1e30F, -infinity, not_a_number })
            for (const float quality : { 0.0F, 1e10F, infinity, not_a_number }) {
                const std::vector<sample> cells(3, { x, x });
                const std::vector<float> snr(3, quality);
                std::vector<float> llr(mapper.bits_per_symbol(), not_a_number);
                modulation::demap_exactly(mapper, cells.data(), snr.data(), llr.data());
                for (const float soft : llr)
                    CPPUNIT_ASSERT(quality > 0 && !std::isnan(x) ? std::isfinite(soft)
                                                                 : std::abs(soft) < 1e-6);
            }
    });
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
