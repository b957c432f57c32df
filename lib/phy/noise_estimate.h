// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <vector>

namespace gr::aofdm::phy {

/// The mean power of some samples of one carrier's noise.
struct noise_measurement {
    float power = 0;
    float samples = 0;
};

/// The noise on each carrier. Carriers share one level as far as chance explains their
/// differences, so white noise is known well at once, and an interferer still stands out.
void pool_noise(const std::vector<noise_measurement>& measured,
                std::vector<float>& noise);

/// Adds up measurements over frames, for as long as they agree.
class noise_history
{
public:
    /// Older measurements fade. A carrier whose noise has jumped starts afresh, and so do
    /// all of them when their common level has.
    void add(const std::vector<noise_measurement>& fresh);

    void estimate(std::vector<float>& noise) const { pool_noise(d_total, noise); }

private:
    std::vector<noise_measurement> d_total;
};

} // namespace gr::aofdm::phy
