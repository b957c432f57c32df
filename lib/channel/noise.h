// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numbers.h"

#include <array>

namespace gr::aofdm::channels {

/// Complex white Gaussian noise. The values depend on the seed alone, however the stream
/// is cut into calls.
class white_noise
{
public:
    explicit white_noise(uint64_t seed) : d_keys(seed) {}

    /// Adds noise of mean `power` to each sample.
    void add(sample* samples, size_t count, double power);

    /// So many values come from one key.
    static constexpr size_t batch = 256;

private:
    random_source d_keys;
    std::array<sample, batch> d_batch;
    size_t d_used = batch;
};

} // namespace gr::aofdm::channels
