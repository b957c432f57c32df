// SPDX-License-Identifier: GPL-3.0-or-later
// What the min-sum kernel is told to do. It is the same along blocks and across words:
// only the places that it reads and writes differ.
#pragma once

#include "fec/engine.h"

#include <hwy/aligned_allocator.h>

#include <algorithm>

namespace gr::aofdm::fec {

/// Aligned, and all 0.
inline hwy::AlignedFreeUniquePtr<int8_t[]> vector_memory(size_t size)
{
    auto memory = hwy::AllocateAligned<int8_t>(size);
    if (!memory)
        throw std::bad_alloc();
    std::fill_n(memory.get(), size, 0);
    return memory;
}

/// One iteration, as a list of vectors of checks. Places are offsets into the posteriors.
struct min_sum_program {
    struct edge {
        uint32_t read;
        uint32_t write; ///< Aligned.
    };
    /// Vectors of checks that have one degree. Their edges follow each other.
    struct run {
        int degree, count;
        bool is_half; ///< They use half a vector.
        /// Unless this is 0, the last of them writes again, so much further on.
        int repeat_at;
        /// The first edge of each is to a leaf. It is only read, and has no message.
        bool has_leaf;

        size_t messages() const { return static_cast<size_t>(degree - has_leaf) * count; }
    };
    std::vector<edge> edges;
    std::vector<run> runs;
};

} // namespace gr::aofdm::fec
