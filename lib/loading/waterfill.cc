// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/waterfill.h"

#include <cmath>
#include <utility>

namespace gr::aofdm::loading {

void waterfiller::reset()
{
    d_active = 0;
    d_depth = 0;
}

void waterfiller::add_power(double amount)
{
    double width = 0;
    for (size_t i = 0; i < d_active; i++)
        width += d_bins[i].width;
    for (; d_active < d_bins.size(); d_active++) {
        const waterfill_bin& next = d_bins[d_active];
        const double needed = d_active ? width * (next.floor - d_floor - d_depth) : 0;
        if (needed > amount)
            break;
        amount -= needed;
        d_floor = next.floor;
        d_depth = 0;
        width += next.width;
    }
    if (d_active > 0)
        d_depth += amount / width;
}

std::optional<size_t> waterfiller::measure(std::vector<double>& power) const
{
    std::optional<size_t> fullest;
    double most = 0;
    for (size_t i = 0; i < d_bins.size(); i++) {
        const waterfill_bin& v = d_bins[i];
        power[v.carrier] = i < d_active ? v.width * (d_floor - v.floor + d_depth) : 0;
        if (power[v.carrier] - v.capacity > most) {
            most = power[v.carrier] - v.capacity;
            fullest = v.carrier;
        }
    }
    return fullest;
}

std::pair<double, double> waterfiller::clip(std::vector<double>& power,
                                            std::optional<size_t> carrier)
{
    double kept = 0, lost = 0;
    size_t left = 0;
    for (const waterfill_bin& v : d_bins) {
        if (power[v.carrier] > v.capacity && v.carrier == carrier.value_or(v.carrier)) {
            kept += v.capacity;
            lost += std::exchange(power[v.carrier], v.capacity) - v.capacity;
            d_active--;
        } else {
            d_bins[left++] = v;
        }
    }
    d_bins.resize(left);
    return { kept, lost };
}

std::vector<waterfill_bin> error_rate_bins(const problem& channel, int bits)
{
    // At the optimum cnr exp(-decay cnr power) is the same on all carriers in use.
    const double decay = 1.5 / (std::ldexp(1.0, bits) - 1);
    std::vector<waterfill_bin> bins;
    for (const size_t k : by_strength(channel.cnr))
        bins.push_back({ k,
                         -std::log(channel.cnr[k]),
                         1 / (decay * channel.cnr[k]),
                         mask_at(channel.mask, k) });
    return bins;
}

solution fill_bins(std::vector<waterfill_bin> bins, size_t carriers, double amount)
{
    solution result{ {}, std::vector<double>(carriers), 1 };
    waterfiller water(std::move(bins));
    for (water.add_power(amount); water.measure(result.power); result.iterations++)
        water.add_power(water.clip(result.power).second);
    return result;
}

std::vector<double>
waterfill(const std::vector<double>& cnr, double power, const std::vector<double>& mask)
{
    validate_channel(cnr, mask);
    validate_budget(power);
    std::vector<waterfill_bin> bins;
    for (const size_t k : by_strength(cnr))
        bins.push_back({ k, 1 / cnr[k], 1, mask_at(mask, k) });
    return fill_bins(std::move(bins), cnr.size(), power).power;
}

} // namespace gr::aofdm::loading
