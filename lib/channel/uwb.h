// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/profiles.h"

namespace gr::aofdm::channels {

/// The Saleh-Valenzuela model of IEEE 802.15.3a: clusters of rays, each arriving at
/// random, with power that decays exponentially.
struct cluster_model {
    double clusters_per_ns, rays_per_ns, cluster_decay_ns, ray_decay_ns;
};

/// One draw, with delays in samples. Shadowing is left out, as channels get unit power.
std::vector<path>
draw_rays(const cluster_model& model, double sample_rate, uint64_t seed);

} // namespace gr::aofdm::channels
