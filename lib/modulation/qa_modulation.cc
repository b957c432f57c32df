// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulation/combiner.h"
#include "modulation/exact_demapper.h"
#include "modulation/information.h"
#include "modulation/soft_decisions.h"
#include "modulation/soft_information.h"
#include "modulation/symbol_mapper.h"
#include "support/qa.h"

#include <algorithm>
#include <array>
#include <limits>

namespace gr::aofdm::modulation {
namespace {

constexpr float infinity = std::numeric_limits<float>::infinity();
constexpr float not_a_number = std::numeric_limits<float>::quiet_NaN();

/// The level, in units, whose Gray code is bits[first], bits[first + 2], ...
int axis_level(const uint8_t* bits, int first, int count)
{
    int index = 0, levels = 1;
    for (int i = first; i < count; i += 2, levels *= 2)
        index = 2 * index + ((index ^ bits[i]) & 1);
    return 2 * index + 1 - levels;
}

/// The point for `constellation.bits` bits, one to a byte.
sample qam_point(qam constellation, const uint8_t* bits)
{
    const std::complex<double> level(axis_level(bits, 0, constellation.bits),
                                     axis_level(bits, 1, constellation.bits));
    return sample(level * constellation.unit());
}

/// Max-log soft bits by a search over all points. `snr` is 1 over the noise power.
void qam_soft_bits(qam constellation, sample received, float snr, float* llr)
{
    std::array<std::array<float, 2>, max_bits> nearest;
    nearest.fill(
        { std::numeric_limits<float>::max(), std::numeric_limits<float>::max() });
    for (int label = 0; label < 1 << constellation.bits; label++) {
        std::array<uint8_t, max_bits> bits{};
        for (int i = 0; i < constellation.bits; i++)
            bits[i] = label >> i & 1;
        const float distance =
            std::norm(received - qam_point(constellation, bits.data()));
        for (int i = 0; i < constellation.bits; i++)
            nearest[i][bits[i]] = std::min(nearest[i][bits[i]], distance);
    }
    for (int i = 0; i < constellation.bits; i++)
        llr[i] = snr * (nearest[i][0] - nearest[i][1]);
}

std::vector<sample> all_points(qam constellation)
{
    std::vector<sample> points;
    for (int label = 0; label < 1 << constellation.bits; label++) {
        std::array<uint8_t, max_bits> bits{};
        for (int i = 0; i < constellation.bits; i++)
            bits[i] = label >> i & 1;
        points.push_back(qam_point(constellation, bits.data()));
    }
    return points;
}

QA(constellations_have_energy_one_and_gray_labels)
{
    for (int bits = 1; bits <= max_bits; bits++) {
        const auto points = all_points({ bits });
        const auto near = static_cast<float>(4.5 * std::pow(qam{ bits }.unit(), 2));
        double energy = 0;
        for (size_t a = 0; a < points.size(); a++) {
            energy += std::norm(points[a]);
            for (size_t b = 0; b < a; b++)
                if (std::norm(points[a] - points[b]) < near)
                    CPPUNIT_ASSERT_EQUAL(1, __builtin_popcountl(a ^ b));
        }
        CPPUNIT_ASSERT_DOUBLES_EQUAL(
            1, energy / static_cast<double>(points.size()), 1e-5);
    }
}

/// For each bit of a symbol, its carrier and its place there, as docs/air-format.md has
/// it.
std::vector<std::pair<size_t, int>> bit_order(const std::vector<int>& bits)
{
    std::vector<size_t> loaded;
    for (size_t k = 0; k < bits.size(); k++)
        if (bits[k] > 0)
            loaded.push_back(k);
    const size_t stripes = (loaded.size() + 47) / 48;
    std::vector<std::pair<size_t, int>> order;
    for (size_t stripe = 0; stripe < stripes; stripe++)
        for (int plane = 0; plane < max_bits; plane++)
            for (int size = max_bits; size > plane; size--)
                for (size_t i = stripe; i < loaded.size(); i += stripes)
                    if (bits[loaded[i]] == size)
                        order.emplace_back(loaded[i], plane);
    return order;
}

QA(vector_mapper_and_demapper_match_a_search_over_all_points)
{
    random_source random(1);
    for (const size_t carriers : { 6, 48, 49, 130 }) {
        std::vector<int> bits(carriers);
        std::vector<double> power(carriers);
        std::vector<sample> received(carriers);
        std::vector<float> snr(carriers);
        std::vector<std::array<float, max_bits>> soft(carriers);
        for (size_t k = 0; k < carriers; k++) {
            bits[k] = static_cast<int>(random.next() % (max_bits + 1));
            power[k] = 0.1 + random.uniform();
            received[k] = qa::gaussian(random, 1.5);
            snr[k] = static_cast<float>(100 * random.uniform());
            qam_soft_bits({ bits[k] }, received[k], snr[k], soft[k].data());
        }
        const auto order = bit_order(bits);
        const bytes sent = qa::random_bytes(random, order.size(), 2);
        std::vector<std::array<uint8_t, max_bits>> labels(carriers);
        for (size_t i = 0; i < order.size(); i++)
            labels[order[i].first][order[i].second] = sent[i];

        const symbol_mapper mapper(bits, power);
        CPPUNIT_ASSERT_EQUAL(static_cast<int>(order.size()), mapper.bits_per_symbol());
        qa::on_every_instruction_set([&] {
            std::vector<sample> cells(carriers);
            mapper.map(sent.data(), cells.data());
            for (size_t k = 0; k < carriers; k++) {
                const sample point = qam_point({ bits[k] }, labels[k].data());
                CPPUNIT_ASSERT_LESS(
                    1e-5F,
                    std::abs(cells[k] - point * static_cast<float>(std::sqrt(power[k]))));
            }
            std::vector<float> llr(order.size());
            mapper.demap(received.data(), snr.data(), llr.data());
            for (size_t i = 0; i < order.size(); i++)
                CPPUNIT_ASSERT_DOUBLES_EQUAL(
                    soft[order[i].first][order[i].second], llr[i], 2e-3);
        });
    }
}

QA(soft_decisions_match_the_posterior_over_all_points)
{
    random_source random(2);
    for (const int bits : { 1, 2, 3, 6 }) {
        const qam constellation{ bits };
        constexpr float noise = 0.5F;
        constexpr size_t symbols = 200;
        auto points = all_points(constellation);
        for (auto& point : points)
            point /= static_cast<float>(constellation.unit());

        std::vector<sample> cells(symbols * padded(1));
        sample error = 0;
        float residual = 0;
        for (size_t t = 0; t < symbols; t++) {
            const sample y = 1.02F * points[random.next() % points.size()] +
                             qa::gaussian(random, noise);
            cells[t * padded(1)] = y * sample(0, -2);
            float total = 0;
            for (const sample x : points)
                total += std::exp(-std::norm(y - x) / noise);
            for (const sample x : points) {
                const float chance = std::exp(-std::norm(y - x) / noise) / total;
                error += chance * (y - x) * std::conj(x);
                residual += chance * std::norm(y - x);
            }
        }
        qa::on_every_instruction_set([&] {
            soft_decisions d(1);
            d.to_lattice[0] = { 0, 0.5F };
            d.real_top[0] = static_cast<float>(constellation.real_levels() - 1);
            d.imag_top[0] = static_cast<float>(constellation.imag_levels() - 1);
            d.noise[0] = noise;
            d.measure(cells.data(), symbols);
            CPPUNIT_ASSERT_DOUBLES_EQUAL(residual, d.residual[0], 0.02 * residual);
            CPPUNIT_ASSERT_LESS(0.03F * std::sqrt(noise * d.energy[0]) + 1,
                                std::abs(d.gain_error[0] - error));
        });
    }
}

QA(mutual_information_meets_known_limits)
{
    // Rate 1/2 on BPSK needs an Eb/N0 of 0.187 dB.
    CPPUNIT_ASSERT_DOUBLES_EQUAL(
        0.5, mutual_information({ 1 }, from_db(0.187) / 2), 1e-3);
    CPPUNIT_ASSERT_DOUBLES_EQUAL(1.0, mutual_information({ 2 }, from_db(0.187)), 2e-3);
    for (int bits = 1; bits <= max_bits; bits++) {
        CPPUNIT_ASSERT_DOUBLES_EQUAL(bits, mutual_information({ bits }, 1e6), 1e-3);
        CPPUNIT_ASSERT_LESS(std::log2(11.0), mutual_information({ bits }, 10));
    }
}

std::vector<qa::log_ratio> sum_over_points(int bits, sample received, double snr)
{
    std::vector<qa::log_ratio> ratios(bits);
    for (int label = 0; label < 1 << bits; label++) {
        const bytes own = qa::bits_of(label, bits);
        const std::complex<double> error = received - qam_point({ bits }, own.data());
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
        for (int size = 0; size <= max_bits; size++) {
            bits.push_back(size);
            snr.push_back(quality);
        }
    std::vector<sample> cells(bits.size());
    for (auto& cell : cells)
        cell = qa::gaussian(random);

    const symbol_mapper mapper(bits, std::vector<double>(bits.size(), 1));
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
        demap_exactly(mapper, cells.data(), snr.data(), llr.data());
        for (size_t i = 0; i < expected.size(); i++)
            CPPUNIT_ASSERT_DOUBLES_EQUAL(
                expected[i], llr[i], 2e-4 * (1 + std::abs(expected[i])));
        CPPUNIT_ASSERT_EQUAL(7.0F, llr.back());
    });
}

QA(exact_demapper_stays_finite)
{
    const symbol_mapper mapper({ 12, 5, 1 }, { 1, 1, 1 });
    qa::on_every_instruction_set([&] {
        for (const float x : { 0.0F, 1e30F, -infinity, not_a_number })
            for (const float quality : { 0.0F, 1e10F, infinity, not_a_number }) {
                const std::vector<sample> cells(3, { x, x });
                const std::vector<float> snr(3, quality);
                std::vector<float> llr(mapper.bits_per_symbol(), not_a_number);
                demap_exactly(mapper, cells.data(), snr.data(), llr.data());
                for (const float soft : llr)
                    CPPUNIT_ASSERT(quality > 0 && !std::isnan(x) ? std::isfinite(soft)
                                                                 : std::abs(soft) < 1e-6);
            }
    });
}

QA(the_combiner_follows_its_formula)
{
    random_source random(1);
    constexpr size_t count = 37;
    std::vector<sample> cells, gain, points(count);
    std::vector<float> variance, noise, amplitude, snr(count);
    for (size_t k = 0; k < count; k++) {
        cells.push_back(qa::gaussian(random));
        gain.push_back(qa::gaussian(random));
        variance.push_back(std::norm(qa::gaussian(random, 0.05)));
        noise.push_back(std::norm(qa::gaussian(random, 0.1)));
        amplitude.push_back(static_cast<float>(k % 3));
    }
    qa::on_every_instruction_set([&] {
        combine(cells.data(),
                { gain.data(), variance.data(), noise.data() },
                amplitude.data(),
                count,
                points.data(),
                snr.data());
        for (size_t k = 0; k < count; k++) {
            const float a = amplitude[k];
            const sample point = a > 0 ? cells[k] / (gain[k] * a) : 0;
            const float ratio = std::norm(gain[k] * a) / (noise[k] + variance[k] * a * a);
            CPPUNIT_ASSERT_LESSEQUAL(1e-3F * std::abs(point),
                                     std::abs(points[k] - point));
            CPPUNIT_ASSERT_DOUBLES_EQUAL(ratio, snr[k], 1e-3 * ratio);
        }
    });
}

QA(a_soft_bit_holds_one_bit_less_its_entropy)
{
    qa::on_every_instruction_set([] {
        for (int step = -300; step <= 300; step++) {
            std::vector<float> llr(21, 0.1F * static_cast<float>(step));
            llr[4] = 0;
            const double p = 1 / (1 + std::exp(0.1 * std::abs(step)));
            const soft_information found = information_in(llr.data(), llr.size());
            CPPUNIT_ASSERT_DOUBLES_EQUAL(1 + p * std::log2(p) +
                                             (1 - p) * std::log2(1 - p),
                                         found.bits / 20,
                                         0.002);
            CPPUNIT_ASSERT_EQUAL(step ? 20.0F : 0.0F, found.heard);
        }
    });
}

} // namespace
} // namespace gr::aofdm::modulation
