// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numbers.h"

#include <algorithm>
#include <vector>

namespace gr::aofdm {

/// The recent samples of a stream, addressed by their count from its start.
class sample_history
{
public:
    /// Before the stream there are `lead` zeros.
    explicit sample_history(size_t lead)
        : d_first(-static_cast<int64_t>(lead)), d_samples(lead + slack)
    {
    }

    /// Returns where the new samples now lie.
    sample* append(const sample* in, size_t count)
    {
        const size_t held = d_end - d_first;
        d_samples.resize(std::max(d_samples.size(), held + count + slack));
        std::copy_n(in, count, &d_samples[held]);
        d_end += static_cast<int64_t>(count);
        return &d_samples[held];
    }

    void forget_before(int64_t index)
    {
        index = std::min(index, d_end);
        // Moving only once half is dead keeps the cost linear, however small the steps.
        if (index - d_first > d_end - index) {
            std::copy(at(index), at(d_end), d_samples.begin());
            d_first = index;
        }
    }

    const sample* at(int64_t index) const { return &d_samples[index - d_first]; }
    int64_t end() const { return d_end; }

private:
    /// Vector code may read this far beyond `end()`.
    static constexpr size_t slack = 64;
    int64_t d_first, d_end = 0;
    std::vector<sample> d_samples;
};

} // namespace gr::aofdm
