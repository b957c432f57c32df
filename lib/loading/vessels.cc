// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/vessels.h"

#include <cmath>
#include <utility>

namespace gr::aofdm::loading {

void rising_water::drain()
{
    d_wet = 0;
    d_depth = 0;
}

void rising_water::pour(double amount)
{
    double width = 0;
    for (size_t i = 0; i < d_wet; i++)
        width += d_vessels[i].width;
    for (; d_wet < d_vessels.size(); d_wet++) {
        const vessel& next = d_vessels[d_wet];
        const double needed = d_wet ? width * (next.floor - d_floor - d_depth) : 0;
        if (needed > amount)
            break;
        amount -= needed;
        d_floor = next.floor;
        d_depth = 0;
        width += next.width;
    }
    if (d_wet > 0)
        d_depth += amount / width;
}

std::optional<size_t> rising_water::measure(std::vector<double>& power) const
{
    std::optional<size_t> fullest;
    double most = 0;
    for (size_t i = 0; i < d_vessels.size(); i++) {
        const vessel& v = d_vessels[i];
        power[v.carrier] = i < d_wet ? v.width * (d_floor - v.floor + d_depth) : 0;
        if (power[v.carrier] - v.capacity > most) {
            most = power[v.carrier] - v.capacity;
            fullest = v.carrier;
        }
    }
    return fullest;
}

std::pair<double, double> rising_water::clip(std::vector<double>& power,
                                             std::optional<size_t> carrier)
{
    double kept = 0, lost = 0;
    size_t left = 0;
    for (const vessel& v : d_vessels) {
        if (power[v.carrier] > v.capacity && v.carrier == carrier.value_or(v.carrier)) {
            kept += v.capacity;
            lost += std::exchange(power[v.carrier], v.capacity) - v.capacity;
            d_wet--;
        } else {
            d_vessels[left++] = v;
        }
    }
    d_vessels.resize(left);
    return { kept, lost };
}

std::vector<vessel> error_rate_vessels(const problem& channel, int bits)
{
    // At the optimum cnr exp(-decay cnr power) is the same on all carriers in use.
    const double decay = 1.5 / (std::ldexp(1.0, bits) - 1);
    std::vector<vessel> vessels;
    for (const size_t k : by_strength(channel.cnr))
        vessels.push_back({ k,
                            -std::log(channel.cnr[k]),
                            1 / (decay * channel.cnr[k]),
                            mask_at(channel.mask, k) });
    return vessels;
}

solution fill_vessels(std::vector<vessel> vessels, size_t carriers, double amount)
{
    solution result{ {}, std::vector<double>(carriers), 1 };
    rising_water water(std::move(vessels));
    for (water.pour(amount); water.measure(result.power); result.iterations++)
        water.pour(water.clip(result.power).second);
    return result;
}

} // namespace gr::aofdm::loading
