// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/algorithms.h"
#include "loading/greedy.h"

namespace gr::aofdm::loading {

solution bit_removal(const problem& channel, demand wanted)
{
    greedy_state state(channel, channel.most_bits());
    state.drain(wanted);
    return state.result();
}

} // namespace gr::aofdm::loading
