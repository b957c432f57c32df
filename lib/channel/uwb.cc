// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/uwb.h"

#include "support/numbers.h"

namespace gr::aofdm::channels {
namespace {

/// Of the log-normal fading of each cluster, and of each ray.
constexpr double deviation_db = 3.3941;

/// Arrivals stop after this many decay times.
constexpr double span = 10;

} // namespace

std::vector<path> draw_rays(const cluster_model& model, double sample_rate, uint64_t seed)
{
    random_source random(seed);
    const auto wait = [&](double rate) { return -std::log(1 - random.uniform()) / rate; };
    const auto log_normal = [&] {
        const double radius = std::sqrt(2 * wait(1));
        return from_db(deviation_db * radius * std::cos(two_pi * random.uniform()));
    };

    // Without a line of sight the first cluster comes later, which is only a delay.
    std::vector<path> rays;
    for (double cluster = 0; cluster < span * model.cluster_decay_ns;
         cluster += wait(model.clusters_per_ns)) {
        const double strength =
            std::exp(-cluster / model.cluster_decay_ns) * log_normal();
        for (double ray = 0; ray < span * model.ray_decay_ns;
             ray += wait(model.rays_per_ns)) {
            const double power =
                strength * std::exp(-ray / model.ray_decay_ns) * log_normal();
            // The model's rays are real. At baseband the carrier gives each any phase.
            rays.push_back({ (cluster + ray) * sample_rate / 1e9,
                             power,
                             0,
                             std::polar(std::sqrt(power), two_pi * random.uniform()) });
        }
    }
    return rays;
}

} // namespace gr::aofdm::channels
