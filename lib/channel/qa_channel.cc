// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/fading.h"
#include "channel/impulse_response.h"
#include "channel/radio_channel.h"
#include "support/qa.h"

#include <boost/math/special_functions/bessel.hpp>

#include <algorithm>
#include <tuple>

namespace gr::aofdm::channels {
namespace {

std::vector<sample> tone(double frequency, size_t count)
{
    std::vector<sample> samples(count);
    for (size_t i = 0; i < count; i++)
        samples[i] = phasor(frequency * static_cast<double>(i));
    return samples;
}

double rms_spread(const std::vector<path>& paths)
{
    double total = 0, mean = 0, square = 0;
    for (const path& p : paths) {
        const double power = p.scattered_power + p.direct_power;
        total += power;
        mean += power * p.delay;
        square += power * p.delay * p.delay;
    }
    return std::sqrt(square / total - std::pow(mean / total, 2));
}

QA(profiles_have_their_published_delay_spreads)
{
    const std::pair<const char*, double> spreads_ns[] = {
        { "hiperlan-a", 50 },  { "hiperlan-b", 99 },  { "hiperlan-c", 149 },
        { "hiperlan-d", 139 }, { "hiperlan-e", 248 }, { "epa", 43 },
        { "eva", 357 },        { "etu", 991 },        { "tdl-a", 70 },
        { "tdl-b", 70 },       { "tdl-c", 70 },       { "tdl-d", 70 },
        { "tdl-e", 70 },       { "exponential", 70 },
    };
    settings options;
    options.delay_spread_ns = 70;
    for (const auto& [name, spread] : spreads_ns) {
        options.profile = name;
        CPPUNIT_ASSERT_DOUBLES_EQUAL_MESSAGE(
            name, spread, 50 * rms_spread(load_profile(options)), 1);
    }
}

QA(uwb_draws_have_the_published_mean_delay_spreads)
{
    settings options;
    options.sample_rate = 2e9;
    for (const auto& [name, spread] : { std::pair("uwb-cm1", 5.28),
                                        { "uwb-cm2", 8.03 },
                                        { "uwb-cm3", 14.28 },
                                        { "uwb-cm4", 25 } }) {
        options.profile = name;
        double mean = 0;
        for (options.seed = 0; options.seed < 50; options.seed++)
            mean += rms_spread(load_profile(options)) / 2 / 50;
        CPPUNIT_ASSERT_DOUBLES_EQUAL_MESSAGE(name, spread, mean, 0.12 * spread);
    }
}

QA(a_replay_passes_through_its_snapshots_and_turns_round)
{
    const replay model({ { 1, 0 }, { 3, 2 }, { 5, 0 } });
    complex_vector taps;
    for (const auto& [time, first, second] : { std::tuple(0.0, 1.0, 0.0),
                                               { 0.5, 2, 1 },
                                               { 2, 5, 0 },
                                               { 3, 3, 2 },
                                               { 4.5, 2, 1 } }) {
        model.taps(time, taps);
        CPPUNIT_ASSERT(taps == complex_vector({ first, second }));
    }
}

QA(fading_is_rayleigh_with_jakes_correlation)
{
    constexpr int draws = 4000;
    for (const double cycles : { 0.1, 0.38, 0.6, 1.5 }) {
        std::complex<double> correlation = 0;
        int deep = 0;
        for (int seed = 0; seed < draws; seed++) {
            const fading model({ { 0, 1 } }, seed);
            const auto first = model.response(0, { 0.0 })[0];
            correlation += model.response(cycles, { 0.0 })[0] * std::conj(first);
            deep += std::norm(first) < 0.1;
        }
        CPPUNIT_ASSERT_DOUBLES_EQUAL(boost::math::cyl_bessel_j(0, two_pi * cycles),
                                     correlation.real() / draws,
                                     0.04);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(1 - std::exp(-0.1), 1.0 * deep / draws, 0.015);
    }
}

QA(a_path_between_samples_is_a_pure_delay_on_the_carriers)
{
    const fading model({ { 2.3, 0, 1 } }, 1);
    for (int carrier = -26; carrier <= 26; carrier++) {
        const sample gain(model.response(0, { carrier / 64.0 })[0]);
        CPPUNIT_ASSERT_LESS(0.01F, std::abs(gain - phasor(-(2.3 + 7) * carrier / 64)));
    }
}

QA(a_tone_comes_out_times_the_true_response)
{
    qa::on_every_instruction_set([] {
        settings options;
        options.profile = "hiperlan-c";
        options.snr_db = 200;
        options.doppler_hz = 500;
        options.carrier_offset_hz = -1e6;
        radio_channel channel(options, { 0.3 }, 1);
        std::vector<sample> out;
        channel.process(tone(0.3, 50000).data(), 50000, out);
        for (size_t i = 100; i < out.size(); i += 37) {
            const auto time = static_cast<double>(i);
            const sample expected =
                sample(channel.response(time)[0]) * phasor(0.25 * time);
            CPPUNIT_ASSERT_LESS(0.008F, std::abs(out[i] - expected));
        }
    });
}

QA(a_faster_clock_sees_a_lower_frequency)
{
    for (const double ppm : { 80.0, -80.0 }) {
        std::vector<sample> out;
        clock_offset(ppm).resample(tone(0.4, 100000).data(), 100000, out);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(
            100000 + ppm / 10, static_cast<double>(out.size()), 1);
        for (size_t i = 30; i < out.size(); i++) {
            const double time = static_cast<double>(i) / (1 + ppm / 1e6) - 12;
            CPPUNIT_ASSERT_LESS(0.007F, std::abs(out[i] - phasor(0.4 * time)));
        }
    }
}

QA(noise_is_white_and_gaussian)
{
    qa::on_every_instruction_set([] {
        constexpr double count = 1e6;
        std::vector<sample> x(static_cast<size_t>(count));
        white_noise(1).add(x.data(), x.size(), 2);
        double power = 0, beyond = 0;
        std::complex<double> mean = 0, square = 0, next = 0, later = 0;
        for (size_t i = 0; i < x.size(); i++) {
            power += std::norm(x[i]);
            beyond += x[i].real() > 3;
            mean += x[i];
            square += x[i] * x[i];
            next += x[i] * std::conj(x[(i + 1) % x.size()]);
            later += x[i] * std::conj(x[(i + white_noise::batch) % x.size()]);
        }
        CPPUNIT_ASSERT_DOUBLES_EQUAL(2, power / count, 0.008);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(
            std::erfc(3 / std::sqrt(2)) / 2, beyond / count, 1.2e-4);
        for (const auto sum : { mean, square, next, later })
            CPPUNIT_ASSERT_LESS(0.008, std::abs(sum) / count);
    });
}

QA(the_output_does_not_depend_on_how_the_stream_is_cut)
{
    const settings options{ "hiperlan-a", {}, 10, 2000, 1e5, -300 };
    const auto in = tone(0.1, 30000);
    std::vector<sample> whole, pieces, piece;
    radio_channel(options, { 0.1 }, 1).process(in.data(), in.size(), whole);

    radio_channel channel(options, { 0.1 }, 1);
    random_source random(1);
    for (size_t done = 0; done < in.size();) {
        const size_t count = std::min<size_t>(random.next() % 100, in.size() - done);
        channel.process(&in[done], count, piece);
        pieces.insert(pieces.end(), piece.begin(), piece.end());
        done += count;
    }
    CPPUNIT_ASSERT(pieces == whole);
}

} // namespace
} // namespace gr::aofdm::channels
