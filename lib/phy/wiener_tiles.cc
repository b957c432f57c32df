// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/wiener_tiles.h"

#include "support/numbers.h"
#include "support/search.h"

#include <utility>

namespace gr::aofdm::phy {
namespace {

/// A tile's edges cost as much as some three more paths, and its width costs time. These
/// are tuned on `aofdm bench moving`.
constexpr size_t most_tile_pilots = 52, most_tile_carriers = 300;

} // namespace

wiener_tiles::wiener_tiles(const std::vector<int>& carriers)
    : d_carriers(carriers), d_by_frequency(ascending_order(carriers))
{
}

void wiener_tiles::choose(const std::vector<bool>& is_pilot,
                          const std::vector<float>& noise)
{
    std::vector<int> all, quiet;
    for (const int k : d_by_frequency)
        if (is_pilot[k])
            all.push_back(k);
    constexpr size_t reach = 3;
    for (size_t i = 0; i < all.size(); i++) {
        const size_t first = std::max(i, reach) - reach,
                     end = std::min(i + reach + 1, all.size());
        size_t quieter = 0;
        for (size_t j = first; j < end; j++)
            quieter += 4 * noise[all[j]] < noise[all[i]];
        if (2 * quieter < end - first)
            quiet.push_back(all[i]);
    }
    if (quiet != d_pilots) {
        d_pilots = std::move(quiet);
        cut();
    }
}

void wiener_tiles::cut()
{
    const size_t gaps = d_pilots.size() - 1;
    const size_t count =
        std::clamp<size_t>(std::max(divide_up(gaps, most_tile_pilots - 1),
                                    divide_up(d_carriers.size(), most_tile_carriers)),
                           1,
                           std::max<size_t>(gaps / 4, 1));
    d_tiles.assign(count, {});
    auto target = d_by_frequency.begin();
    std::vector<int> distances{ 1 };
    for (size_t i = 0; i < count; i++) {
        tile& t = d_tiles[i];
        t.pilots.assign(&d_pilots[i * gaps / count],
                        &d_pilots[(i + 1) * gaps / count] + 1);
        const auto end = i + 1 < count
                             ? std::find(target, d_by_frequency.end(), t.pilots.back())
                             : d_by_frequency.end();
        t.targets.assign(std::exchange(target, end), end);
        t.origin = d_carriers[t.pilots[0]];
        const auto positions = [&](std::vector<int> places) {
            for (int& place : places)
                place = d_carriers[place] - t.origin;
            return places;
        };
        t.axis = d_axes.get(positions(t.pilots), positions(t.targets));
        for (size_t j = 1; j < t.pilots.size(); j++)
            distances.push_back(t.axis->pilots()[j] - t.axis->pilots()[j - 1]);
    }
    std::sort(distances.begin(), distances.end());
    d_usual_gap = distances[distances.size() * 9 / 10];
}

} // namespace gr::aofdm::phy
