// SPDX-License-Identifier: GPL-3.0-or-later
// What the bindings of the blocks share.
#pragma once

#include "bindings.h"

#include <gnuradio/aofdm/phy/numerology.h>
#include <gnuradio/block.h>

namespace gr::aofdm::bindings {

using phy::numerology;

template <typename Block>
using block_class = py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>;

inline py::arg_v numerology_argument()
{
    return { "numerology", numerology(), "Numerology()" };
}

inline uint64_t checked_seed(int64_t seed) { return in_range("seed", seed, 0, 9e18); }

} // namespace gr::aofdm::bindings
