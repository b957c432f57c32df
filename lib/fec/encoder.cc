// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/encoder.h"

#include "support/check.h"
#include "support/numbers.h"

#include <algorithm>
#include <cstring>
#include <set>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/encoder.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::aofdm::fec::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void solve_parity(const std::vector<encoder::step>& steps, size_t z, uint8_t* blocks)
{
    const hn::CappedTag<uint8_t, 64> d;
    for (const auto& step : steps) {
        uint8_t* target = blocks + step.target;
        for (size_t i = 0; i < z; i += hn::Lanes(d)) {
            auto sum = hn::Zero(d);
            for (const int source : step.sources)
                sum = hn::Xor(sum, hn::LoadU(d, blocks + source + i));
            hn::StoreU(hn::And(sum, hn::Set(d, 1)), d, target + i);
        }
        std::memcpy(target + z, target, z);
    }
}

} // namespace gr::aofdm::fec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::aofdm::fec {
namespace {

HWY_EXPORT(solve_parity);

/// The sum of all layers, in which equal circulants cancel.
std::vector<circulant> sum_of_layers(const ldpc_code& code)
{
    std::set<std::pair<int, int>> odd;
    for (const auto& layer : code.layers)
        for (const auto& block : layer)
            if (!odd.emplace(block.column, block.shift).second)
                odd.erase({ block.column, block.shift });
    std::vector<circulant> sum;
    sum.reserve(odd.size());
    for (const auto& [column, shift] : odd)
        sum.push_back({ column, shift });
    return sum;
}

} // namespace

encoder::encoder(code_ptr code)
    : d_code(std::move(code)),
      d_stride(round_up(2 * d_code->z + 64, 64)),
      d_blocks(static_cast<size_t>(d_stride) * d_code->columns)
{
    const int z = d_code->z;
    std::vector<bool> known(d_code->k() / z, true);
    known.resize(d_code->columns, false);
    const auto unknown = [&](const circulant& block) { return !known[block.column]; };
    const auto solvable = [&](const std::vector<circulant>& equation) {
        return std::count_if(equation.begin(), equation.end(), unknown) == 1;
    };

    auto equations = d_code->layers;
    equations.push_back(sum_of_layers(*d_code));
    while (d_steps.size() < d_code->layers.size()) {
        const auto equation = std::find_if(equations.begin(), equations.end(), solvable);
        if (equation == equations.end())
            refuse("code '", d_code->name, "' can't be encoded by substitution");
        const circulant solved =
            *std::find_if(equation->begin(), equation->end(), unknown);
        step next{ solved.column * d_stride, {} };
        for (const auto& block : *equation)
            if (known[block.column])
                next.sources.push_back(block.column * d_stride +
                                       (block.shift - solved.shift + z) % z);
        d_steps.push_back(std::move(next));
        known[solved.column] = true;
    }
}

void encoder::encode(const uint8_t* message, uint8_t* word)
{
    const size_t z = d_code->z;
    const size_t k = d_code->k();
    for (size_t column = 0; column < k / z; column++) {
        std::memcpy(&d_blocks[column * d_stride], message + column * z, z);
        std::memcpy(&d_blocks[column * d_stride + z], message + column * z, z);
    }
    HWY_DYNAMIC_DISPATCH(solve_parity)(d_steps, z, d_blocks.data());
    std::transform(message, message + k, word, [](uint8_t bit) { return bit & 1; });
    for (size_t column = k / z; column < static_cast<size_t>(d_code->columns); column++)
        std::memcpy(word + column * z, &d_blocks[column * d_stride], z);
}

} // namespace gr::aofdm::fec
#endif
