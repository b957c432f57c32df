// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "convolutional/codes.h"

namespace gr::aofdm::convolutional {

/// What the vector kernel works on.
struct bcjr_word {
    int message_bits, steps;
    /// For each output and butterfly, all ones if its label has a 1.
    const uint64_t* labels;
    /// For each step and output, the weight of a 1 and of a 0.
    const float *ones, *zeros;
    /// Room for the states at the start, and after each message bit.
    double* forward;
    double* odds;
};

/// The decoder of Bahl, Cocke, Jelinek and Raviv, on probabilities. It sums over all
/// paths of the whole word, with no window and no approximation.
class bcjr
{
public:
    /// Soft bits are cut to this size, so that no sum leaves the range of a double.
    static constexpr float surest = 25;

    explicit bcjr(const code& c);

    /// Reads a soft bit for every output of every step: positive means 1, and none is
    /// NaN. Returns P(1) / P(0) for each message bit, which lasts until the next call.
    const std::vector<double>& odds(const float* llr, int message_bits);

private:
    const code& d_code;
    std::vector<uint64_t> d_labels;
    std::vector<float> d_ones, d_zeros;
    std::vector<double> d_forward, d_odds;
};

} // namespace gr::aofdm::convolutional
