// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::aofdm::link {

/// What became of the packets since the last frame: the `outcome` message.
struct outcome {
    int user = 0;
    int frame = 0;
    int64_t time = 0;
    int64_t delivered = 0, lost = 0;
    int64_t bytes = 0; ///< Of those delivered.
};

/// The outer loop. It raises the margin while more packets are lost than should be, and
/// lowers it while fewer are.
class outer_loop
{
public:
    double db() const { return d_db; }

    /// Takes the fraction that the loader reckoned on losing with its latest allocation.
    void expect(double loss);

    /// With a `target_loss` of 0, that fraction is the target.
    void add(const outcome& result, double target_loss);

private:
    double d_db = 0, d_expected = 0;
};

} // namespace gr::aofdm::link
