// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulation/qam.h"

#include <algorithm>
#include <array>
#include <limits>

namespace gr::aofdm::modulation {
namespace {

/// The level, in units, whose Gray code is bits[first], bits[first + 2], ...
int axis_level(const uint8_t* bits, int first, int count)
{
    int index = 0, levels = 1;
    for (int i = first; i < count; i += 2, levels *= 2)
        index = 2 * index + ((index ^ bits[i]) & 1);
    return 2 * index + 1 - levels;
}

} // namespace

sample qam_point(qam constellation, const uint8_t* bits)
{
    const std::complex<double> level(axis_level(bits, 0, constellation.bits),
                                     axis_level(bits, 1, constellation.bits));
    return sample(level * constellation.unit());
}

void qam_soft_bits(qam constellation, sample received, float snr, float* llr)
{
    std::array<std::array<float, 2>, max_bits> nearest;
    nearest.fill(
        { std::numeric_limits<float>::max(), std::numeric_limits<float>::max() });
    for (int label = 0; label < 1 << constellation.bits; label++) {
        std::array<uint8_t, max_bits> bits{};
        for (int i = 0; i < constellation.bits; i++)
            bits[i] = label >> i & 1;
        const float distance =
            std::norm(received - qam_point(constellation, bits.data()));
        for (int i = 0; i < constellation.bits; i++)
            nearest[i][bits[i]] = std::min(nearest[i][bits[i]], distance);
    }
    for (int i = 0; i < constellation.bits; i++)
        llr[i] = snr * (nearest[i][0] - nearest[i][1]);
}

} // namespace gr::aofdm::modulation
