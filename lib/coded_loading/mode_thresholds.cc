// SPDX-License-Identifier: GPL-3.0-or-later
#include "coded_loading/mode_thresholds.h"

#include "coded_loading/symbol_trial.h"
#include "modulation/error_rate.h"
#include "support/check.h"

#include <cstdio>

namespace gr::aofdm::coded_loading {
namespace {

constexpr int carriers = 512;
constexpr double frame_error_rate = 0.01;

struct row {
    const char* code;
    /// For 2, 4, .. bits.
    std::array<double, modulation::max_bits / 2> snr_db;
};

constexpr row simulated[] = {
#include "coded_loading/mode_thresholds.inc"
};

void require_square(int bits)
{
    if (in_range("bits", bits, 2, modulation::max_bits) % 2)
        refuse("bits is ", bits, ", but square QAM has an even number");
}

row uncoded()
{
    row result{ "uncoded", {} };
    for (int bits = 2; bits <= modulation::max_bits; bits += 2) {
        const double ber = 1 - std::pow(1 - frame_error_rate, 1.0 / (carriers * bits));
        result.snr_db[bits / 2 - 1] =
            to_db(modulation::error_curve({ bits }).snr_for(ber));
    }
    return result;
}

} // namespace

double threshold_db(const convolutional::code& c, int bits)
{
    require_square(bits);
    for (const row& each : simulated)
        if (std::strcmp(each.code, c.name) == 0)
            return each.snr_db[bits / 2 - 1];
    if (c.constraint_length > 1)
        refuse("mode_thresholds.inc has no row for ", c.name);
    static const row computed = uncoded();
    return computed.snr_db[bits / 2 - 1];
}

double
measure_threshold_db(const convolutional::code& c, int bits, int frames, uint64_t seed)
{
    require_square(bits);
    symbol_trial link(c.name, std::vector<int>(carriers, bits));
    random_source seeds(seed);
    std::vector<float> snr;
    const auto fails = [&](double snr_db) {
        snr.assign(carriers, static_cast<float>(from_db(snr_db)));
        return link.fails(snr, seeds.next());
    };

    // Climb from the Shannon limit to where failures thin out.
    double snr_db = to_db(std::exp2(bits * convolutional::rate_of(c.name)) - 1);
    for (int passed = 0; passed < 50; passed++)
        if (fails(snr_db)) {
            snr_db += 0.25;
            passed = 0;
        }

    // Robbins and Monro's search. Its best gain is 1 over the slope of the error rate,
    // which here falls by a factor of e in 0.3..0.7 dB.
    constexpr double gain_db = 0.6 / frame_error_rate;
    for (int i = 0; i < frames; i++)
        snr_db += gain_db / (i + 200) * (fails(snr_db) - frame_error_rate);
    return snr_db;
}

void print_thresholds(std::ostream& out)
{

    uint64_t seed = 0;
    for (const convolutional::code& c : convolutional::codes()) {
        if (c.constraint_length == 1)
            continue;
        out << "{ \"" << c.name << "\", {";
        for (int bits = 2; bits <= modulation::max_bits; bits += 2) {
            char entry[16];
            const double snr_db = measure_threshold_db(c, bits, 20000, ++seed);
            std::snprintf(entry, sizeof(entry), " %5.2f,", snr_db);
            out << entry;
        }
        out << " } }," << std::endl;
    }
}

} // namespace gr::aofdm::coded_loading
