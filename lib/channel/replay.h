// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/impulse_response.h"

namespace gr::aofdm::channels {

/// Moves in straight lines from one measured impulse response to the next, one in each
/// cycle. At either end it turns round, so it never jumps.
class replay : public impulse_response
{
public:
    /// \throws std::invalid_argument unless all have the same number of finite taps.
    explicit replay(std::vector<complex_vector> snapshots);

    void taps(double cycles, complex_vector& out) const override;
    size_t length() const override { return d_snapshots[0].size(); }
    double mean_power(const std::vector<double>& frequencies) const override;

private:
    std::vector<complex_vector> d_snapshots;
};

} // namespace gr::aofdm::channels
