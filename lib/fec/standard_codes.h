// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/lifted_graph.h"

namespace gr::aofdm::fec {

struct wifi_code {
    const char* name;
    lifted_graph graph;
};

/// The twelve codes of IEEE 802.11n, by length and then by rate.
const std::vector<wifi_code>& wifi_codes();

/// The 51 lifting sizes of 5G NR, ascending.
const std::vector<int>& nr_lifting_sizes();

/// Base graph 1 or 2 of 3GPP TS 38.212, at one of those sizes.
lifted_graph nr_graph(int base_graph, int z);

/// The message of base graph 1 or 2 has this many blocks, of which two are never sent.
constexpr int nr_message_blocks(int base_graph) { return base_graph == 1 ? 22 : 10; }

} // namespace gr::aofdm::fec
