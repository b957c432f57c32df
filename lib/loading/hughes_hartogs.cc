// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/algorithms.h"
#include "loading/greedy.h"

namespace gr::aofdm::loading {

solution hughes_hartogs(const problem& channel, demand wanted)
{
    greedy_state state(channel);
    state.fill(wanted);
    return state.result();
}

} // namespace gr::aofdm::loading
