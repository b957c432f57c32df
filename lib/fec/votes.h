// SPDX-License-Identifier: GPL-3.0-or-later
// The rules of the hard decoders, which their analysis shares: Mahmood (2008),
// section 4.3.
#pragma once

#include <gnuradio/aofdm/fec/decoder_options.h>

#include <algorithm>
#include <iterator>

namespace gr::aofdm::fec {

inline constexpr int most_votes = 255;
inline constexpr const char* hard_algorithms[] = { "gallager-a",
                                                   "gallager-b",
                                                   "majority" };

inline bool is_hard(const decoder_options& options)
{
    return std::count(std::begin(hard_algorithms),
                      std::end(hard_algorithms),
                      options.algorithm) > 0;
}

/// How many of its other checks must disagree to flip a bit, under majority decoding.
inline int majority_votes(int degree, int order)
{
    return std::max(std::min((degree + 1) / 2 + order, degree - 1), 1);
}

/// The same under any of the `hard_algorithms`.
inline int votes_needed(const decoder_options& options, int degree)
{
    if (options.algorithm == "majority")
        return majority_votes(degree, options.votes);
    const int all = std::max(degree - 1, 1);
    if (options.algorithm == "gallager-a")
        return all;
    return std::min(options.votes ? options.votes : degree / 2 + 1, all);
}

} // namespace gr::aofdm::fec
