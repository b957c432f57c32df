// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/block_solver.h"

#include <algorithm>
#include <cstring>
#include <set>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/block_solver.cc"
#include <hwy/foreach_target.h>

#include "support/bytes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::aofdm::fec::HWY_NAMESPACE {
using namespace simd::HWY_NAMESPACE;

/// Copies a block's bits. It goes on to a whole vector, unless that would pass `room`.
HWY_INLINE void copy_bits(const uint8_t* from, uint8_t* to, size_t count, size_t room)
{
    const byte_tag d;
    size_t i = 0;
    for (; i < count && i + hn::Lanes(d) <= room; i += hn::Lanes(d))
        hn::StoreU(hn::And(hn::LoadU(d, from + i), hn::Set(d, 1)), d, to + i);
    if (i < count)
        std::memcpy(to + i, from + i, count - i);
}

void solve_blocks(const block_solver& plan,
                  const uint8_t* message,
                  uint8_t* word,
                  size_t wanted,
                  uint8_t* blocks)
{
    const byte_tag d;
    const size_t z = plan.z, stride = plan.stride, n = plan.columns * z;
    const size_t known = plan.columns - plan.steps.size();
    for (size_t column = 0; column < known; column++)
        for (const size_t copy : { size_t{ 0 }, z })
            copy_bits(message + column * z,
                      blocks + column * stride + copy,
                      z,
                      (known - column) * z);

    const size_t columns = divide_up(wanted, z);
    size_t missing = columns - std::min(columns, known);
    for (auto step = plan.steps.begin(); missing > 0; step++) {
        uint8_t* target = blocks + step->column * stride;
        // Backwards, so that the second copy overwrites what the first has beyond z.
        for (size_t i = round_up(z, hn::Lanes(d)); i > 0;) {
            i -= hn::Lanes(d);
            auto sum = hn::Zero(d);
            for (const uint32_t source : step->sources)
                sum = hn::Xor(sum, hn::LoadU(d, blocks + source + i));
            sum = hn::And(sum, hn::Set(d, 1));
            hn::StoreU(sum, d, target + i);
            hn::StoreU(sum, d, target + z + i);
        }
        missing -= step->column < columns;
    }
    for (size_t column = 0; column < columns; column++)
        copy_bits(blocks + column * stride, word + column * z, z, n - column * z);
    // The last few bits may have come through memcpy, with their upper bits.
    for (size_t i = n - std::min(n, hn::Lanes(d)); i < known * z; i++)
        word[i] &= 1;
}

} // namespace gr::aofdm::fec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::aofdm::fec {
namespace {

HWY_EXPORT(solve_blocks);

/// The search below is quadratic, and more layers than this leave z too small to gain.
constexpr size_t most_layers = 512;

/// The sum of all layers but the extensions. Equal circulants cancel.
std::vector<circulant> sum_of_core(const lifted_graph& graph)
{
    std::set<std::pair<int, int>> odd;
    for (size_t i = 0, core = graph.layers.size() - count_extensions(graph); i < core;
         i++)
        for (const auto& block : graph.layers[i])
            if (!odd.emplace(block.column, block.shift).second)
                odd.erase({ block.column, block.shift });
    std::vector<circulant> sum;
    sum.reserve(odd.size());
    for (const auto& [column, shift] : odd)
        sum.push_back({ column, shift });
    return sum;
}

} // namespace

std::optional<block_solver> block_solver::plan(const lifted_graph& graph)
{
    const size_t z = graph.z, columns = graph.columns, layers = graph.layers.size();
    if (z == 1 || layers > most_layers || layers >= columns)
        return {};
    block_solver solver{ {}, z, columns, round_up(2 * z + widest_vector, widest_vector) };
    std::vector<bool> known(columns - layers, true);
    known.resize(columns, false);
    const auto unknown = [&](const circulant& block) { return !known[block.column]; };
    const auto solvable = [&](const std::vector<circulant>& equation) {
        return std::count_if(equation.begin(), equation.end(), unknown) == 1;
    };

    auto equations = graph.layers;
    equations.insert(equations.begin(), sum_of_core(graph));
    while (solver.steps.size() < layers) {
        const auto equation = std::find_if(equations.begin(), equations.end(), solvable);
        if (equation == equations.end())
            return {};
        const auto solved = *std::find_if(equation->begin(), equation->end(), unknown);
        step next{ static_cast<size_t>(solved.column), {} };
        for (const auto& block : *equation)
            if (known[block.column])
                next.sources.push_back(block.column * solver.stride +
                                       (block.shift - solved.shift + z) % z);
        solver.steps.push_back(std::move(next));
        known[solved.column] = true;
        equations.erase(equation);
    }
    return solver;
}

void block_solver::encode(const uint8_t* message,
                          uint8_t* word,
                          int wanted,
                          uint8_t* workspace) const
{
    HWY_DYNAMIC_DISPATCH(solve_blocks)(*this, message, word, wanted, workspace);
}

} // namespace gr::aofdm::fec
#endif
