// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/wave.h"

#include "support/check.h"

#include <algorithm>
#include <deque>
#include <numeric>

namespace gr::aofdm::design {
namespace {

bool share_a_bit(const graph& tanner, int check, int other)
{
    const auto &bits = tanner.bits_of(check), &others = tanner.bits_of(other);
    return std::find_first_of(bits.begin(), bits.end(), others.begin(), others.end()) !=
           bits.end();
}

/// The bit that gains most from both checks, or -1 if none can take them.
int best_bit(wave& errors, int check, int other, const std::function<void()>& tick)
{
    const graph& tanner = errors.tanner();
    if (share_a_bit(tanner, check, other))
        return -1;
    int best = -1;
    double most = -HUGE_VAL;
    for (int bit = 0; bit < tanner.bits(); bit++) {
        if (tanner.checks_of(bit).size() + 2 > max_bit_degree ||
            !tanner.is_safe(bit, check) || !tanner.is_safe(bit, other))
            continue;
        tick();
        if (const double gain = errors.gain(bit, check, other); gain > most) {
            most = gain;
            best = bit;
        }
    }
    return best;
}

} // namespace

fec::sparse_matrix greedy_irregularity(const fec::ldpc_code& code,
                                       int edges,
                                       const wave_settings& settings,
                                       const progress& report)
{
    const fec::sparse_matrix start = code.matrix();
    in_range("for the greedy construction, n", start.columns, 2, 4096);
    in_range("for the greedy construction, iterations", settings.iterations, 1, 10);
    if (in_range("edges", edges, 0, static_cast<double>(start.ones())) % 2)
        refuse("edges is ", edges, ", but they are added in pairs");
    wave errors(start, settings);
    std::deque<int> waiting(start.rows.size());
    std::iota(waiting.begin(), waiting.end(), 0);
    for (int added = 0; added < edges && waiting.size() > 1;) {
        const auto tick = [&] { report(static_cast<double>(added) / edges); };
        tick();
        const int check = waiting.front();
        waiting.pop_front(); // If no partner suits it, none ever will.
        for (auto partner = waiting.begin(); partner != waiting.end(); partner++) {
            const int other = *partner, bit = best_bit(errors, check, other, tick);
            if (bit < 0)
                continue;
            errors.join(bit, check, other);
            added += 2;
            waiting.erase(partner);
            waiting.insert(waiting.end(), { check, other });
            break;
        }
    }
    return errors.tanner().matrix();
}

} // namespace gr::aofdm::design
