// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/min_sum.h"

#include "fec/min_sum_kernel.h"
#include "support/check.h"
#include "support/numbers.h"

#include <algorithm>
#include <utility>

namespace gr::aofdm::fec {
namespace {

using schedule = min_sum_decoder::schedule;

/// Lays out the decoder's memory, and returns its size.
int plan_memory(const ldpc_code& code, schedule& plan)
{
    const int z = code.z;
    plan.z = z;
    plan.n = code.n();
    plan.k = code.k();
    plan.block_size = round_up(z, widest_vector);

    int size = 0;
    const auto reserve = [&size](int count) {
        return std::exchange(size, size + round_up(count, widest_vector));
    };
    const int column_size = z + plan.block_size + widest_vector;

    std::vector<int> uses_left(code.columns);
    for (int column = 0; column < code.columns; column++)
        plan.columns.push_back({ reserve(column_size), 0, reserve(column_size) });
    for (const auto& layer : code.layers)
        for (const auto& block : layer) {
            uses_left[block.column]++;
            plan.columns[block.column].rotation = block.shift;
        }

    // A layer can't write the buffer that it reads at another rotation, so a column
    // alternates between two. With an odd degree it needs a third to end at home.
    auto current = plan.columns;
    for (const auto& layer : code.layers) {
        plan.degrees.push_back(static_cast<int>(layer.size()));
        for (const auto& block : layer) {
            const auto& rest = plan.columns[block.column];
            auto& now = current[block.column];
            int target = --uses_left[block.column] % 2 ? rest.spare : rest.home;
            if (target == now.home && uses_left[block.column] > 0)
                target = reserve(column_size);
            plan.edges.push_back({ now.home + (block.shift - now.rotation + z) % z,
                                   target,
                                   rest.home + (block.shift - rest.rotation + z) % z });
            now.home = target;
            now.rotation = block.shift;
        }
    }

    const int degree = *std::max_element(plan.degrees.begin(), plan.degrees.end());
    plan.flat = reserve(plan.n + plan.block_size + widest_vector);
    plan.scratch = reserve(degree * widest_vector);
    plan.messages = reserve(static_cast<int>(plan.edges.size()) * plan.block_size);
    return size;
}

} // namespace

void validate(decoder_options options)
{
    in_range("iterations", options.iterations, 1, 10000);
}

min_sum_decoder::min_sum_decoder(code_ptr code, decoder_options options)
    : d_code(std::move(code)), d_options(options), d_schedule()
{
    validate(options);
    const int size = plan_memory(*d_code, d_schedule);
    d_memory = hwy::AllocateAligned<int8_t>(size);
    std::fill_n(d_memory.get(), size, 0);
}

decode_result min_sum_decoder::decode(const float* llr, uint8_t* message)
{
    return run_min_sum(d_schedule, d_options, d_memory.get(), llr, message);
}

} // namespace gr::aofdm::fec
