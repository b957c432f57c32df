// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/methods.h"

#include "support/check.h"
#include "support/search.h"

namespace gr::aofdm::design {
namespace {

/// Joins `bit` to a full check, one of whose bits moves to a check with room.
bool trade(graph& tanner, int bit, size_t full, random_source& random)
{
    constexpr int attempts = 2000;
    for (int attempt = 0; attempt < attempts; attempt++) {
        const int check = draw(random, tanner.checks());
        if (tanner.bits_of(check).size() < full)
            continue;
        const int other = tanner.bits_of(check)[draw(random, full)];
        tanner.disconnect(other, check);
        if (other != bit && tanner.is_safe(bit, check)) {
            tanner.connect(bit, check);
            const int spare = tanner.best_check(other, tanner.checks(), full, 0, random);
            if (spare >= 0) {
                tanner.connect(other, spare);
                return true;
            }
            tanner.disconnect(bit, check);
        }
        tanner.connect(other, check);
    }
    return false;
}

} // namespace

fec::sparse_matrix edge_growth(const std::vector<int>& degrees,
                               int checks,
                               uint64_t seed,
                               const progress& report)
{
    require_room(degrees, checks);
    graph tanner(static_cast<int>(degrees.size()), checks);
    random_source random(seed);
    double done = 0;
    for (const int bit : ascending_order(degrees)) {
        report(done++ / tanner.bits());
        for (int edge = 0; edge < degrees[bit]; edge++) {
            const int check =
                tanner.best_check(bit, checks, unlimited, unlimited, random);
            if (check < 0)
                refuse_crowded(degrees, checks);
            tanner.connect(bit, check);
        }
    }
    return tanner.matrix();
}

/// Edge growth with a cap on each check. The last edges have little choice, so they may
/// trade places with earlier ones.
fec::sparse_matrix
regular(int n, int bit_degree, int check_degree, uint64_t seed, const progress& report)
{
    constexpr size_t horizon = 600;
    in_range("bit_degree", bit_degree, 2, max_bit_degree);
    in_range("check_degree", check_degree, bit_degree + 1, 255);
    if (in_range("n", n, check_degree, max_length) * bit_degree % check_degree)
        refuse("n times bit_degree must be a multiple of check_degree, as it is for n = ",
               n - n % check_degree);
    const int checks = n * bit_degree / check_degree;
    const std::vector<int> degrees(n, bit_degree);
    require_room(degrees, checks);

    graph tanner(n, checks);
    random_source random(seed);
    for (int bit = 0; bit < n; bit++) {
        report(static_cast<double>(bit) / n);
        for (int edge = 0; edge < bit_degree; edge++) {
            const int check =
                tanner.best_check(bit, checks, check_degree, horizon, random);
            if (check >= 0)
                tanner.connect(bit, check);
            else if (!trade(tanner, bit, check_degree, random))
                refuse_crowded(degrees, checks);
        }
    }
    return tanner.matrix();
}

} // namespace gr::aofdm::design
