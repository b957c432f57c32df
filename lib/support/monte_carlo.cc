// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/monte_carlo.h"

#include <algorithm>

namespace gr::aofdm {

error_count count_errors(const std::function<word_batch(const error_count&)>& send,
                         double words,
                         double wrong_words)
{
    error_count count;
    while (count.words < words && count.wrong_words < wrong_words) {
        const auto [sent, decoded, k, batch] = send(count);
        for (size_t first = 0; first < batch * k; first += k) {
            int wrong = 0;
            for (size_t i = first; i < first + k; i++)
                wrong += sent[i] != decoded[i];
            count.wrong_words += wrong > 0;
            count.wrong_bits += wrong;
            count.damage += std::sqrt(wrong);
        }
        count.words += static_cast<double>(batch);
    }
    return count;
}

double staircase::threshold_db(double start_db,
                               const std::function<word_batch(double)>& send) const
{
    constexpr double highest_db = 60; // A code may have bits that it doesn't protect.
    double snr_db = start_db, sum = 0;
    const auto failures = [&] {
        return count_errors([&](const error_count&) { return send(snr_db); }, 1)
            .wrong_words;
    };
    for (int passed = 0; passed < passes; passed++)
        if (snr_db < highest_db && failures() > 0) {
            snr_db += climb_db;
            passed = 0;
        }
    for (int i = 0; i < words; i++) {
        snr_db += gain_db(i) * (failures() - word_error_rate);
        sum += i >= words - averaged ? snr_db : 0;
    }
    return sum / averaged;
}

double walk_to_threshold_db(const std::function<double(double)>& excess,
                            double start_db,
                            double least_step_db,
                            double farthest_db)
{
    struct point {
        double db, excess;
    };
    const auto point_at = [&](double db) { return point{ db, excess(db) }; };
    point near = point_at(start_db);
    const double direction = near.excess > 0 ? 1 : -1;
    double step = 2 * least_step_db;
    point far = point_at(near.db + direction * step);
    while (far.excess * direction > 0) {
        if (std::abs(far.db) >= farthest_db)
            return direction * HUGE_VAL;
        // Go half of the way that this slope suggests, as the curve steepens.
        const double slope =
            std::max(direction * (near.excess - far.excess) / step, 1e-3);
        step = std::clamp(std::abs(far.excess) / slope / 2, least_step_db, 1.5 * step);
        near = far;
        far = point_at(near.db + direction * step);
    }

    // The curve bends, so a straight line serves only if it is short or ends close by.
    const auto fraction = [&] {
        return near.excess / (near.excess - far.excess + direction * 1e-9);
    };
    while (std::abs(far.db - near.db) > 2.5 * least_step_db &&
           std::min(std::abs(near.excess), std::abs(far.excess)) > 0.5) {
        const point middle =
            point_at(near.db + std::clamp(fraction(), 0.2, 0.8) * (far.db - near.db));
        (middle.excess * direction > 0 ? near : far) = middle;
    }
    return near.db + fraction() * (far.db - near.db);
}

} // namespace gr::aofdm
