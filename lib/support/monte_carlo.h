// SPDX-License-Identifier: GPL-3.0-or-later
// Counts a code's errors, and searches for the SNR that gives an error rate. The caller
// draws the words and the noise, since stored results depend on each one's random stream.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>

namespace gr::aofdm {

/// Only message bits count.
struct error_count {
    double words = 0, wrong_words = 0, wrong_bits = 0;
    /// The sum of the square root of each word's wrong bits. It is steadier than their
    /// number, and gives more weight to the small failures of an error floor.
    double damage = 0;
};

/// Messages as they were sent and decoded, with one bit to a byte.
struct word_batch {
    const uint8_t *sent, *decoded;
    size_t message_bits, words = 1;
};

/// Calls `send` with the count so far, until there have been so many words or so many
/// were wrong. A batch must stay valid until the next call.
error_count count_errors(const std::function<word_batch(const error_count&)>& send,
                         double words,
                         double wrong_words = HUGE_VAL);

/// Robbins and Monro's search, which moves the SNR after every word. It suits a decoder
/// that takes one word at a time.
struct staircase {
    double word_error_rate;
    /// It first climbs by `climb_db` for each failure, until about `passes` in a row
    /// pass.
    double climb_db, passes;
    /// Then word i of `words` moves it by `gain_db(i)` times its excess of errors.
    std::function<double(int)> gain_db;
    int words;
    int averaged; ///< The result is the mean over so many of the last words.

    /// `send(snr_db)` sends one word.
    double threshold_db(double start_db,
                        const std::function<word_batch(double)>& send) const;
};

/// The search for a decoder that takes batches. It walks from `start_db` until
/// `excess(snr_db)`, the logarithm of an error rate over its target, changes sign, and
/// interpolates. The result is infinite if that takes it beyond +-`farthest_db`.
double walk_to_threshold_db(const std::function<double(double)>& excess,
                            double start_db,
                            double least_step_db,
                            double farthest_db);

} // namespace gr::aofdm
