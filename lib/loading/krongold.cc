// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/algorithms.h"
#include "loading/greedy.h"
#include "loading/hull.h"

namespace gr::aofdm::loading {

solution krongold(const problem& channel, demand wanted)
{
    solution low = price_bisection(channel).bracket(wanted).first;
    if (low.iterations == 0)
        return low;

    // No price parts carriers that tie, or reaches a total that lies off the hull.
    greedy_state state(channel, std::move(low.bits));
    state.fill(wanted);
    solution result = state.result();
    result.iterations = low.iterations;
    return result;
}

} // namespace gr::aofdm::loading
