// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/profiles.h"

#include "channel/fading.h"
#include "channel/uwb.h"
#include "support/names.h"
#include "support/numbers.h"

#include <functional>

namespace gr::aofdm::channels {
namespace {

using recipe = std::function<std::vector<path>(const settings&)>;
using numbers = std::vector<double>;

std::vector<path>
scattered(const numbers& delays, const numbers& powers_db, double samples_for_one)
{
    std::vector<path> paths;
    for (size_t i = 0; i < delays.size(); i++)
        paths.push_back({ delays[i] * samples_for_one, from_db(powers_db[i]) });
    return paths;
}

/// `rice_factor` is the first path's direct power over its scattered power.
recipe
rayleigh(const numbers& delays_ns, const numbers& powers_db, double rice_factor = 0)
{
    return [=](const settings& options) {
        auto paths = scattered(delays_ns, powers_db, options.sample_rate / 1e9);
        paths[0].scattered_power /= 1 + rice_factor;
        paths[0].direct_power = rice_factor * paths[0].scattered_power;
        return paths;
    };
}

double spread_in_samples(const settings& options)
{
    return options.delay_spread_ns * options.sample_rate / 1e9;
}

/// Delays are multiples of the RMS spread.
recipe scalable(const numbers& delays, const numbers& powers_db, double direct_power = 0)
{
    return [=](const settings& options) {
        auto paths = scattered(delays, powers_db, spread_in_samples(options));
        paths[0].direct_power = direct_power;
        paths[0].direct_shift = 0.7; // TR 38.901, section 7.7.2.
        return paths;
    };
}

/// A tap at each sample, with the decay that gives the RMS spread, down to -40 dB.
std::vector<path> exponential(const settings& options)
{
    const double spread = spread_in_samples(options);
    const double ratio =
        std::pow(2 * spread / (1 + std::sqrt(1 + 4 * spread * spread)), 2);
    std::vector<path> paths = { { 0, 1 } };
    while (paths.back().scattered_power > 1e-4 && paths.size() <= max_taps)
        paths.push_back({ paths.back().delay + 1, paths.back().scattered_power * ratio });
    return paths;
}

recipe clustered(const cluster_model& model)
{
    return [=](const settings& options) {
        // Thousands of rays would be slow to move, so they are merged into taps first.
        complex_vector taps;
        fading(draw_rays(model, options.sample_rate, options.seed), options.seed)
            .taps(0, taps);
        return paths_from_taps(taps);
    };
}

recipe fixed(const complex_vector& taps)
{
    return [=](const settings&) { return paths_from_taps(taps); };
}

struct profile {
    const char* name;
    recipe paths;
};

const std::vector<profile>& profiles()
{
    // clang-format off
    static const auto& table = *new std::vector<profile>{
        { "awgn", [](const settings&) { return std::vector<path>{ { 0, 0, 1 } }; } },
        // ETSI BRAN's indoor models for HIPERLAN/2.
        { "hiperlan-a", rayleigh(
            { 0, 10, 20, 30, 40, 50, 60, 70, 80, 90, 110, 140, 170, 200, 240, 290, 340,
              390 },
            { 0, -0.9, -1.7, -2.6, -3.5, -4.3, -5.2, -6.1, -6.9, -7.8, -4.7, -7.3, -9.9,
              -12.5, -13.7, -18, -22.4, -26.7 }) },
        { "hiperlan-b", rayleigh(
            { 0, 10, 20, 30, 50, 80, 110, 140, 180, 230, 280, 330, 380, 430, 490, 560,
              640, 730 },
            { -2.6, -3, -3.5, -3.9, 0, -1.3, -2.6, -3.9, -3.4, -5.6, -7.7, -9.9, -12.1,
              -14.3, -15.4, -18.4, -20.7, -24.6 }) },
        { "hiperlan-c", rayleigh(
            { 0, 10, 20, 30, 50, 80, 110, 140, 180, 230, 280, 330, 400, 490, 600, 730,
              880, 1050 },
            { -3.3, -3.6, -3.9, -4.2, 0, -0.9, -1.7, -2.6, -1.5, -3, -4.4, -5.9, -5.3,
              -7.9, -9.4, -13.2, -16.3, -21.2 }) },
        { "hiperlan-d", rayleigh(
            { 0, 10, 20, 30, 50, 80, 110, 140, 180, 230, 280, 330, 400, 490, 600, 730,
              880, 1050 },
            { 0, -10, -10.3, -10.6, -6.4, -7.2, -8.1, -9, -7.9, -9.4, -10.8, -12.3, -11.7,
              -14.3, -15.8, -19.6, -22.7, -27.6 },
            10) },
        { "hiperlan-e", rayleigh(
            { 0, 10, 20, 40, 70, 100, 140, 190, 240, 320, 430, 560, 710, 880, 1070, 1280,
              1510, 1760 },
            { -4.9, -5.1, -5.2, -0.8, -1.3, -1.9, -0.3, -1.2, -2.1, 0, -1.9, -2.8, -5.4,
              -7.3, -10.6, -13.4, -17.4, -20.9 }) },
        // 3GPP TS 36.104.
        { "epa", rayleigh(
            { 0, 30, 70, 90, 110, 190, 410 },
            { 0, -1, -2, -3, -8, -17.2, -20.8 }) },
        { "eva", rayleigh(
            { 0, 30, 150, 310, 370, 710, 1090, 1730, 2510 },
            { 0, -1.5, -1.4, -3.6, -0.6, -9.1, -7, -12, -16.9 }) },
        { "etu", rayleigh(
            { 0, 50, 120, 200, 230, 500, 1600, 2300, 5000 },
            { -1, -1, -1, 0, 0, 0, -3, -5, -7 }) },
        // 3GPP TR 38.901.
        { "tdl-a", scalable(
            { 0, 0.3819, 0.4025, 0.5868, 0.461, 0.5375, 0.6708, 0.575, 0.7618, 1.5375,
              1.8978, 2.2242, 2.1718, 2.4942, 2.5119, 3.0582, 4.081, 4.4579, 4.5695,
              4.7966, 5.0066, 5.3043, 9.6586 },
            { -13.4, 0, -2.2, -4, -6, -8.2, -9.9, -10.5, -7.5, -15.9, -6.6, -16.7, -12.4,
              -15.2, -10.8, -11.3, -12.7, -16.2, -18.3, -18.9, -16.6, -19.9, -29.7 }) },
        { "tdl-b", scalable(
            { 0, 0.1072, 0.2155, 0.2095, 0.287, 0.2986, 0.3752, 0.5055, 0.3681, 0.3697,
              0.57, 0.5283, 1.1021, 1.2756, 1.5474, 1.7842, 2.0169, 2.8294, 3.0219,
              3.6187, 4.1067, 4.279, 4.7834 },
            { 0, -2.2, -4, -3.2, -9.8, -1.2, -3.4, -5.2, -7.6, -3, -8.9, -9, -4.8, -5.7,
              -7.5, -1.9, -7.6, -12.2, -9.8, -11.4, -14.9, -9.2, -11.3 }) },
        { "tdl-c", scalable(
            { 0, 0.2099, 0.2219, 0.2329, 0.2176, 0.6366, 0.6448, 0.656, 0.6584, 0.7935,
              0.8213, 0.9336, 1.2285, 1.3083, 2.1704, 2.7105, 4.2589, 4.6003, 5.4902,
              5.6077, 6.3065, 6.6374, 7.0427, 8.6523 },
            { -4.4, -1.2, -3.5, -5.2, -2.5, 0, -2.2, -3.9, -7.4, -7.1, -10.7, -11.1, -5.1,
              -6.8, -8.7, -13.2, -13.9, -13.9, -15.8, -17.1, -16, -15.7, -21.6, -22.8 })
              },
        { "tdl-d", scalable(
            { 0, 0.035, 0.612, 1.363, 1.405, 1.804, 2.596, 1.775, 4.042, 7.937, 9.424,
              9.708, 12.525 },
            { -13.5, -18.8, -21, -22.8, -17.9, -20.1, -21.9, -22.9, -27.8, -23.6, -24.8,
              -30, -27.7 },
            from_db(-0.2)) },
        { "tdl-e", scalable(
            { 0, 0.5133, 0.544, 0.563, 0.544, 0.7112, 1.9092, 1.9293, 1.9589, 2.6426,
              3.7136, 5.4524, 12.0034, 20.6519 },
            { -22.03, -15.8, -18.1, -19.8, -22.9, -22.4, -18.6, -20.8, -22.6, -22.3,
              -25.6, -20.2, -29.8, -29.2 },
            from_db(-0.03)) },
        // IEEE 802.15.3a.
        { "uwb-cm1", clustered({ 0.0233, 2.5, 7.1, 4.3 }) },
        { "uwb-cm2", clustered({ 0.4, 0.5, 5.5, 6.7 }) },
        { "uwb-cm3", clustered({ 0.0667, 2.1, 14, 7.9 }) },
        { "uwb-cm4", clustered({ 0.0667, 2.1, 24, 12 }) },
        { "exponential", exponential },
        // Mannoni, Declercq and Gelle, equations 25 and 26.
        { "adsl-a", fixed(
            { 0.06, 0.72, 0.54, 0.36, 0.18, 0.114, 0.078, 0.054, 0.033, 0.018, 0.012 }) },
        { "notched-b", fixed({ -0.21, -0.17, 0.31, 0.68, -0.27, -0.15, 0.19, 0.13 }) },
    };
    // clang-format on
    return table;
}

} // namespace

std::vector<std::string> profile_names() { return names_of(profiles()); }

std::vector<path> load_profile(const settings& options)
{
    return profiles()[place_of("channel", options.profile, profiles())].paths(options);
}

std::vector<path> paths_from_taps(const std::vector<std::complex<double>>& taps)
{
    in_range("the number of taps", taps.size(), 1, max_taps);
    std::vector<path> paths;
    for (size_t i = 0; i < taps.size(); i++) {
        const double power = std::norm(taps[i]);
        if (!std::isfinite(power))
            refuse("taps[", i, "] is not a finite number");
        if (power > 0)
            paths.push_back({ static_cast<double>(i), power, 0, taps[i] });
    }
    if (paths.empty())
        refuse("the taps are all zero");
    return paths;
}

} // namespace gr::aofdm::channels
