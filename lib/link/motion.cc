// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/motion.h"

#include <algorithm>

namespace gr::aofdm::link {
namespace {

/// Two reports of a still channel differ by about this share of the noise power.
constexpr double report_error = 0.05;

/// A relative change of less than this power may be the radio's own drift.
constexpr double least_change = 0.002;

} // namespace

void motion_meter::add(const report& csi)
{
    if (!d_anchor || csi.time <= d_anchor->time) {
        d_anchor = csi;
        return;
    }
    double change = 0, signal = 1e-60, noise = 0;
    for (size_t k = 0; k < csi.gain.size(); k++) {
        const double now = std::norm(csi.gain[k]), before = std::norm(d_anchor->gain[k]);
        change += now + before - 2 * std::sqrt(now * before);
        signal += (now + before) / 2;
        noise += csi.noise[k];
    }
    const double chance = report_error * noise / signal;
    const double real = std::max(change / signal - chance, 0.0);
    const double visible = std::max(least_change, 3 * chance);
    const auto elapsed = static_cast<double>(csi.time - d_anchor->time);

    if (real > visible) {
        const double speed = std::sqrt(real) / elapsed;
        d_speed = d_measured ? 0.7 * *d_speed + 0.3 * speed : speed;
        d_measured = true;
        d_anchor = csi;
    } else {
        const double bound = std::sqrt(d_measured ? visible : real + chance) / elapsed;
        d_speed = d_measured ? std::min(*d_speed, bound) : bound;
    }
}

} // namespace gr::aofdm::link
