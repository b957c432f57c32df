// SPDX-License-Identifier: GPL-3.0-or-later
#include "coded_loading/bisection.h"

#include <algorithm>

namespace gr::aofdm::coded_loading {

/// How far up its hull each carrier is, and the totals.
struct bisection::point {
    std::vector<uint8_t> steps;
    int64_t parts = 0;
    double power = 0;
};

bisection::bisection(const loading::problem& channel, const std::vector<mode>& modes)
    : d_cnr(channel.cnr), d_hulls(1), d_hull_index(channel.size())
{
    for (const mode& next : modes)
        if (next.parts > d_hulls.back().modes.back().parts) {
            d_hulls.push_back(d_hulls.back());
            d_hulls.back().add(next);
        }

    for (size_t k = 0; k < channel.size(); k++) {
        const double limit =
            std::min(loading::mask_at(channel.mask, k), loading::most_power);
        size_t index = d_cnr[k] > 0 ? d_hulls.size() - 1 : 0;
        while (index > 0 && d_hulls[index].modes.back().snr / d_cnr[k] > limit)
            index--;
        d_hull_index[k] = index;
        d_most_parts += d_hulls[index].modes.back().parts;
    }
}

bisection::point bisection::at_price(double price) const
{
    point result{ std::vector<uint8_t>(d_cnr.size()) };
    for (size_t k = 0; k < d_cnr.size(); k++) {
        const mode_hull& hull = hull_of(k);
        const double affordable = price * d_cnr[k];
        size_t steps = 0;
        while (steps < hull.prices.size() && hull.prices[steps] < affordable)
            steps++;
        result.steps[k] = steps;
        result.parts += hull.modes[steps].parts;
        result.power += steps ? hull.modes[steps].snr / d_cnr[k] : 0;
    }
    return result;
}

/// No price parts carriers that tie, as all do on a flat channel. So the steps between
/// the two ends are taken one by one.
void bisection::settle_ties(point& low, const point& high, int64_t target_parts) const
{
    std::vector<std::pair<double, size_t>> offers;
    for (size_t k = 0; k < d_cnr.size(); k++)
        for (size_t step = low.steps[k]; step < high.steps[k]; step++)
            offers.emplace_back(hull_of(k).prices[step] / d_cnr[k], k);
    std::sort(offers.begin(), offers.end());
    for (size_t i = 0; i < offers.size() && low.parts < target_parts; i++) {
        const size_t k = offers[i].second;
        const mode* from = &hull_of(k).modes[low.steps[k]++];
        low.parts += from[1].parts - from[0].parts;
    }
}

std::vector<mode> bisection::run(int64_t target_parts) const
{
    point low = at_price(0), high = at_price(loading::unlimited);
    while (low.parts < target_parts) {
        const auto span = static_cast<double>(high.parts - low.parts);
        point next = at_price((high.power - low.power) / span);
        if (next.parts <= low.parts || next.parts >= high.parts) {
            settle_ties(low, high, target_parts);
            break;
        }
        (next.parts <= target_parts ? low : high) = std::move(next);
    }

    std::vector<mode> chosen(d_cnr.size());
    for (size_t k = 0; k < chosen.size(); k++)
        chosen[k] = hull_of(k).modes[low.steps[k]];
    return chosen;
}

} // namespace gr::aofdm::coded_loading
