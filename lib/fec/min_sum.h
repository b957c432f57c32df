// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/ldpc_code.h"

#include <hwy/aligned_allocator.h>

namespace gr::aofdm::fec {

struct decoder_options {
    int iterations = 20;
    /// Stop as soon as every check holds, which may be before the first iteration.
    bool early_stop = true;
};

/// \throws std::invalid_argument if `options.iterations` is outside 1..10000.
void validate(decoder_options options);

struct decode_result {
    bool ok;        ///< Every check holds, and no bit is still erased.
    int iterations; ///< How many were run.
};

/// The arithmetic that the vector decoder and its reference share.
namespace fixed_point {
inline constexpr float steps_per_llr = 6;
/// Soft bits and check messages stop here, so that two checks outvote any soft bit.
inline constexpr int limit = 63;
/// log(1 + exp(-x)) is close to (knee - x) / 4 for x below this, and to 0 above.
inline constexpr int knee = 17;
} // namespace fixed_point

/// Layered 8-bit min-sum, vectorised inside one codeword.
///
/// Each check keeps its three smallest inputs and combines them by the sum-product rule
/// in piecewise-linear form. That corrects most of plain min-sum's overestimate, at a
/// cost for each check rather than for each edge.
class min_sum_decoder
{
public:
    explicit min_sum_decoder(code_ptr code, decoder_options options = {});

    /// Reads n log-likelihood ratios (positive means 1; 0 and NaN are erasures), and
    /// writes k message bits.
    decode_result decode(const float* llr, uint8_t* message);

    const ldpc_code& code() const { return *d_code; }

    /// Where the kernel finds things, as offsets into its memory. A column is stored in
    /// the rotation of the layer that last wrote it, and repeats with period z, so that
    /// any other rotation is one unaligned load away.
    struct schedule {
        struct edge {
            int read;  ///< The column, rotated for this layer.
            int write; ///< Where its new value goes.
            int check; ///< The same as `read`, but between iterations.
        };
        struct column {
            int home;     ///< Where it lies between iterations.
            int rotation; ///< Its rotation there.
            int spare;    ///< Free between iterations.
        };
        int z, n, k;
        int block_size; ///< z, rounded up to whole vectors.
        int flat;       ///< The codeword in its natural order.
        int scratch;    ///< One vector for each edge of a layer.
        int messages;   ///< One block for each edge of H.
        std::vector<edge> edges;
        std::vector<int> degrees; ///< How many edges each layer has.
        std::vector<column> columns;
    };

private:
    code_ptr d_code;
    decoder_options d_options;
    schedule d_schedule;
    hwy::AlignedFreeUniquePtr<int8_t[]> d_memory;
};

/// The same decoder in plain loops. Every instruction set must give its bits.
decode_result min_sum_reference(const ldpc_code& code,
                                decoder_options options,
                                const float* llr,
                                uint8_t* message);

} // namespace gr::aofdm::fec
