// SPDX-License-Identifier: GPL-3.0-or-later
// Error rates of a code on a channel that the receiver knows, by Monte Carlo.
#pragma once

#include "design/bit_channel.h"
#include "fec/decoder.h"
#include "support/monte_carlo.h"
#include "support/progress.h"

namespace gr::aofdm::design {

/// The bit error rates that can be sought.
inline constexpr double least_ber = 1e-9, most_ber = 0.01;

struct error_point {
    double ebn0_db, ber, word_error_rate;
};

struct error_curve {
    /// Where the message has the bit error rate that was sought, or infinity.
    double required_db;
    /// Those that were simulated on the way there, by growing Eb/N0.
    std::vector<error_point> points;
};

class simulator
{
public:
    /// `gains` is stretched over the bits that are sent. With `interleave` those meet it
    /// in a random order, which changes with each batch of words.
    simulator(const fec::code_ptr& code,
              const std::vector<double>& gains,
              const fec::decoder_options& options,
              bool interleave,
              uint64_t seed);

    /// Sends batches of random codewords, until there have been so many or so many were
    /// wrong.
    error_count
    run(double ebn0_db, double words, double wrong_words, const progress& report);

    /// Walks up from the channel's limit until the message has this bit error rate, and
    /// interpolates between two points of about `wrong_words` each.
    error_curve walk_to(double ber, double wrong_words, const progress& report);

private:
    fec::decoder d_decoder;
    bit_gains d_gains;
    bool d_interleave;
    random_source d_random;
    std::vector<int> d_sent;
    std::vector<uint8_t> d_messages, d_words;
};

} // namespace gr::aofdm::design
