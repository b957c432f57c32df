// SPDX-License-Identifier: GPL-3.0-or-later
// Plain loops, which the compiler vectorises once for each instruction set.
#include "fec/striped.h"
#include "fec/sum_product_rule.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/sum_product.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::aofdm::fec::HWY_NAMESPACE {
using namespace floating;

class sum_product_engine : public engine
{
public:
    sum_product_engine(const lifted_graph& graph, int slots)
        : d_graph(graph),
          d_slots(slots),
          d_posteriors(graph, slots),
          d_length(padded(d_posteriors.block_length())),
          d_messages(graph.blocks() * d_length),
          d_inputs(graph.largest_layer() * d_length),
          d_chances(graph.largest_layer() * float_lanes),
          d_before(d_chances.size())
    {
    }

    int slots() const override { return d_slots; }

    void load(int slot, const float* llr, float scale) override
    {
        for (int bit = 0, n = d_graph.n(); bit < n; bit++)
            d_posteriors.at(bit, slot) = from_llr(llr[bit], scale);
        for (size_t lane = slot; lane < float_lanes; lane += d_slots)
            d_keep[lane] = 0;
    }

    HWY_FLATTEN void iterate() override
    {
        float* messages = d_messages.data();
        for (const auto& layer : d_graph.layers) {
            for (size_t e = 0; e < layer.size(); e++)
                d_posteriors.for_stretches(
                    layer[e],
                    [&](float* posteriors, size_t first, size_t count) HWY_ATTR {
                        copy(posteriors, count, &d_inputs[e * d_length + first]);
                    });
            for (size_t i = 0; i < d_length;
                 i += float_lanes, messages += layer.size() * float_lanes)
                update_checks(layer.size(), &d_inputs[i], messages);
            for (size_t e = 0; e < layer.size(); e++)
                d_posteriors.for_stretches(
                    layer[e],
                    [&](float* posteriors, size_t first, size_t count) HWY_ATTR {
                        copy(&d_inputs[e * d_length + first], count, posteriors);
                    });
        }
        std::fill_n(d_keep, float_lanes, 1);
    }

    HWY_FLATTEN slot_set failing(slot_set asked) override
    {
        slot_set failed =
            d_posteriors.odd_slots(d_graph, asked, [](float x) { return x < 0; });
        for_each_slot(asked & ~failed, [&](int slot) {
            for (int bit = 0, n = d_graph.n(); bit < n; bit++)
                failed |= slot_set{ d_posteriors.at(bit, slot) == 0 } << slot;
        });
        return failed;
    }

    void read(int slot, uint8_t* bits, int count) override
    {
        for (int bit = 0; bit < count; bit++)
            bits[bit] = d_posteriors.at(bit, slot) < 0;
    }

    void read_posteriors(int slot, float* llr, int count) override
    {
        for (int bit = 0; bit < count; bit++)
            llr[bit] = -d_posteriors.at(bit, slot);
    }

private:
    static HWY_INLINE void copy(const float* from, size_t count, float* to)
    {
        if (count == float_lanes)
            std::memcpy(to, from, sizeof(float) * float_lanes);
        else
            std::copy_n(from, count, to);
    }

    /// Turns `float_lanes` posteriors of each edge into their new values.
    HWY_INLINE void update_checks(size_t degree, float* posteriors, float* messages)
    {
        constexpr size_t lanes = float_lanes;
        float so_far[lanes] = {}, after[lanes] = {}, least[lanes], second[lanes],
              sign[lanes];
        std::fill_n(least, lanes, limit);
        std::fill_n(second, lanes, limit);
        std::fill_n(sign, lanes, 1);
        float *chances = d_chances.data(), *before = d_before.data();
        for (size_t e = 0; e < degree; e++) {
            float* inputs = posteriors + e * d_length;
#pragma omp simd
            for (size_t i = 0; i < lanes; i++) {
                const float input = inputs[i] -= d_keep[i] * messages[e * lanes + i];
                const float size = std::abs(input);
                sign[i] = input < 0 ? -sign[i] : sign[i];
                second[i] = lesser(second[i], greater(least[i], size));
                least[i] = lesser(least[i], size);
                before[e * lanes + i] = so_far[i];
                so_far[i] =
                    either(so_far[i], chances[e * lanes + i] = error_chance(size));
            }
        }
        for (size_t e = degree; e-- > 0;) {
            float* inputs = posteriors + e * d_length;
#pragma omp simd
            for (size_t i = 0; i < lanes; i++) {
                const float input = inputs[i], smallest = least[i], next = second[i];
                const float size =
                    message_size(either(before[e * lanes + i], after[i]),
                                 std::abs(input) == smallest ? next : smallest);
                after[i] = either(after[i], chances[e * lanes + i]);
                inputs[i] += messages[e * lanes + i] =
                    (input < 0 ? -size : size) * sign[i];
            }
        }
    }

    lifted_graph d_graph;
    int d_slots;
    striped<float> d_posteriors;
    size_t d_length;
    std::vector<float> d_messages, d_inputs, d_chances, d_before;
    /// 0 in the lanes whose messages are left from an earlier word, and 1 elsewhere.
    float d_keep[float_lanes] = {};
};

engine_ptr make_sum_product_engine(const lifted_graph& graph, bool across_words)
{
    return std::make_unique<sum_product_engine>(graph, across_words ? float_lanes : 1);
}

} // namespace gr::aofdm::fec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::aofdm::fec {

HWY_EXPORT(make_sum_product_engine);

engine_ptr sum_product(const lifted_graph& graph, bool across_words)
{
    return HWY_DYNAMIC_DISPATCH(make_sum_product_engine)(graph, across_words);
}

} // namespace gr::aofdm::fec
#endif
