// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/profiles.h"

#include "support/check.h"
#include "support/numbers.h"

#include <functional>

namespace gr::aofdm::channels {
namespace {

using recipe = std::function<std::vector<path>(double sample_rate)>;

/// `rice_factor` is the first path's direct power over its scattered power.
recipe rayleigh(const std::vector<double>& delays_ns,
                const std::vector<double>& powers_db,
                double rice_factor = 0)
{
    return [=](double sample_rate) {
        std::vector<path> paths;
        for (size_t i = 0; i < delays_ns.size(); i++)
            paths.push_back({ delays_ns[i] * sample_rate / 1e9, from_db(powers_db[i]) });
        paths[0].scattered_power /= 1 + rice_factor;
        paths[0].direct_power = rice_factor * paths[0].scattered_power;
        return paths;
    };
}

recipe fixed(const std::vector<std::complex<double>>& taps)
{
    return [=](double) { return paths_from_taps(taps); };
}

struct profile {
    const char* name;
    recipe paths;
};

const std::vector<profile>& profiles()
{
    static const std::vector<profile> table = {
        { "awgn",
          [](double) {
              return std::vector<path>{ { 0, 0, 1 } };
          } },
        // ETSI BRAN's indoor models for HIPERLAN/2.
        { "hiperlan-a",
          rayleigh({ 0,
                     10,
                     20,
                     30,
                     40,
                     50,
                     60,
                     70,
                     80,
                     90,
                     110,
                     140,
                     170,
                     200,
                     240,
                     290,
                     340,
                     390 },
                   { 0,
                     -0.9,
                     -1.7,
                     -2.6,
                     -3.5,
                     -4.3,
                     -5.2,
                     -6.1,
                     -6.9,
                     -7.8,
                     -4.7,
                     -7.3,
                     -9.9,
                     -12.5,
                     -13.7,
                     -18,
                     -22.4,
                     -26.7 }) },
        { "hiperlan-b",
          rayleigh({ 0,
                     10,
                     20,
                     30,
                     50,
                     80,
                     110,
                     140,
                     180,
                     230,
                     280,
                     330,
                     380,
                     430,
                     490,
                     560,
                     640,
                     730 },
                   { -2.6,
                     -3,
                     -3.5,
                     -3.9,
                     0,
                     -1.3,
                     -2.6,
                     -3.9,
                     -3.4,
                     -5.6,
                     -7.7,
                     -9.9,
                     -12.1,
                     -14.3,
                     -15.4,
                     -18.4,
                     -20.7,
                     -24.6 }) },
        { "hiperlan-c",
          rayleigh({ 0,
                     10,
                     20,
                     30,
                     50,
                     80,
                     110,
                     140,
                     180,
                     230,
                     280,
                     330,
                     400,
                     490,
                     600,
                     730,
                     880,
                     1050 },
                   { -3.3,
                     -3.6,
                     -3.9,
                     -4.2,
                     0,
                     -0.9,
                     -1.7,
                     -2.6,
                     -1.5,
                     -3,
                     -4.4,
                     -5.9,
                     -5.3,
                     -7.9,
                     -9.4,
                     -13.2,
                     -16.3,
                     -21.2 }) },
        { "hiperlan-d",
          rayleigh({ 0,
                     10,
                     20,
                     30,
                     50,
                     80,
                     110,
                     140,
                     180,
                     230,
                     280,
                     330,
                     400,
                     490,
                     600,
                     730,
                     880,
                     1050 },
                   { 0,
                     -10,
                     -10.3,
                     -10.6,
                     -6.4,
                     -7.2,
                     -8.1,
                     -9,
                     -7.9,
                     -9.4,
                     -10.8,
                     -12.3,
                     -11.7,
                     -14.3,
                     -15.8,
                     -19.6,
                     -22.7,
                     -27.6 },
                   10) },
        { "hiperlan-e",
          rayleigh({ 0,
                     10,
                     20,
                     40,
                     70,
                     100,
                     140,
                     190,
                     240,
                     320,
                     430,
                     560,
                     710,
                     880,
                     1070,
                     1280,
                     1510,
                     1760 },
                   { -4.9,
                     -5.1,
                     -5.2,
                     -0.8,
                     -1.3,
                     -1.9,
                     -0.3,
                     -1.2,
                     -2.1,
                     0,
                     -1.9,
                     -2.8,
                     -5.4,
                     -7.3,
                     -10.6,
                     -13.4,
                     -17.4,
                     -20.9 }) },
        // Mannoni, Declercq and Gelle, equations 25 and 26.
        { "adsl-a",
          fixed({ 0.06,
                  0.72,
                  0.54,
                  0.36,
                  0.18,
                  0.114,
                  0.078,
                  0.054,
                  0.033,
                  0.018,
                  0.012 }) },
        { "notched-b", fixed({ -0.21, -0.17, 0.31, 0.68, -0.27, -0.15, 0.19, 0.13 }) },
    };
    return table;
}

} // namespace

std::vector<std::string> profile_names()
{
    std::vector<std::string> names;
    for (const auto& entry : profiles())
        names.emplace_back(entry.name);
    return names;
}

std::vector<path> load_profile(const std::string& name, double sample_rate)
{
    for (const auto& entry : profiles())
        if (name == entry.name)
            return entry.paths(sample_rate);
    refuse("channel '", name, "' is unknown; choose from ", names_in(profiles()));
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
