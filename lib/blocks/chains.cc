// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/chains.h"

#include "blocks/block_tools.h"

namespace gr::aofdm {
namespace {

void connect_in_turn(gr::hier_block2& outer, const stages& chain)
{
    for (size_t i = 1; i < chain.size(); i++)
        outer.connect(chain[i - 1], 0, chain[i], 0);
}

} // namespace

void wire_transmitter(gr::hier_block2& outer, const stages& chain, int first_stream)
{
    connect_in_turn(outer, chain);
    outer.connect(chain.back(), 0, outer.self(), 0);
    for (int port = first_stream; port < outer.input_signature()->max_streams(); port++)
        outer.connect(outer.self(), port, chain[0], port - first_stream);
    expose_port(outer, chain[0], ports::pdus, true);
    expose_port(outer, chain[0], ports::queue, false);
}

void wire_receiver(gr::hier_block2& outer, const stages& chain, int byte_stream)
{
    const auto &estimator = chain.at(1), &demapper = chain.at(2);
    outer.connect(outer.self(), 0, chain[0], 0);
    connect_in_turn(outer, chain);
    outer.connect(estimator, 1, demapper, 1);
    if (byte_stream < outer.output_signature()->max_streams())
        outer.connect(chain.back(), 0, outer.self(), byte_stream);
    expose_port(outer, chain.back(), ports::pdus, false);
    expose_port(outer, chain.back(), ports::outcome, false);
    expose_port(outer, estimator, ports::constellation, false);
}

} // namespace gr::aofdm
