// SPDX-License-Identifier: GPL-3.0-or-later
// Plain loops, which the compiler vectorises once for each instruction set. A message
// from a check is stored as whether it disagrees with the received bit.
#include "fec/striped.h"

#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/hard_decision.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::aofdm::fec::HWY_NAMESPACE {

class hard_engine : public engine
{
public:
    hard_engine(const lifted_graph& graph, std::vector<int> votes, int slots)
        : d_graph(graph),
          d_degrees(graph.column_degrees()),
          d_votes(std::move(votes)),
          d_slots(slots),
          d_received(graph, slots),
          d_against(graph, slots),
          d_next(graph, slots),
          d_decided(graph, slots),
          d_length(d_received.block_length()),
          d_messages(graph.blocks() * d_length),
          d_parity(d_length),
          d_keep(d_length)
    {
    }

    int slots() const override { return d_slots; }

    void load(int slot, const float* llr, float /* scale */) override
    {
        uint8_t* bits = &d_received.at(0, slot);
        for (size_t bit = 0, n = d_graph.n(), step = d_slots; bit < n; bit++)
            bits[bit * step] = llr[bit] > 0;
        for (size_t i = slot; i < d_length; i += d_slots)
            d_keep[i] = 0;
    }

    HWY_FLATTEN void iterate() override
    {
        std::fill(d_next.values().begin(), d_next.values().end(), 0);
        uint8_t* messages = d_messages.data();
        for (const auto& layer : d_graph.layers) {
            std::fill(d_parity.begin(), d_parity.end(), 0);
            for (size_t e = 0; e < layer.size(); e++)
                send_to_checks(layer[e], messages + e * d_length);
            for (const auto& block : layer)
                send_to_bits(block, std::exchange(messages, messages + d_length));
        }
        std::swap(d_against, d_next);
        std::fill(d_keep.begin(), d_keep.end(), 1);
        decide();
    }

    HWY_FLATTEN slot_set failing(slot_set asked) override
    {
        return d_decided.odd_slots(d_graph, asked, [](uint8_t bit) { return bit; });
    }

    void read(int slot, uint8_t* bits, int count) override
    {
        const uint8_t* decided = &d_decided.at(0, slot);
        for (size_t bit = 0, step = d_slots; bit < static_cast<size_t>(count); bit++)
            bits[bit] = decided[bit * step];
    }

    void read_posteriors(int slot, float* llr, int count) override
    {
        for (int bit = 0; bit < count; bit++)
            llr[bit] = d_decided.at(bit, slot) ? 1 : -1;
    }

private:
    /// Leaves in `messages` whether each bit tells the check the opposite of what it got.
    void send_to_checks(circulant block, uint8_t* messages)
    {
        const auto votes = static_cast<uint8_t>(d_votes[d_degrees[block.column]]);
        d_received.for_stretches(
            block, [&](const uint8_t* received, size_t first, size_t count) HWY_ATTR {
                const uint8_t* against =
                    &d_against.at(0, 0) + (received - &d_received.at(0, 0));
                const uint8_t* keep = &d_keep[first];
                uint8_t *flips = messages + first, *parity = &d_parity[first];
#pragma omp simd
                for (size_t i = 0; i < count; i++) {
                    flips[i] =
                        keep[i] &
                        uint8_t{ static_cast<uint8_t>(against[i] - flips[i]) >= votes };
                    parity[i] ^= received[i] ^ flips[i];
                }
            });
    }

    void send_to_bits(circulant block, uint8_t* messages)
    {
        d_next.for_stretches(block,
                             [&](uint8_t* against, size_t first, size_t count) HWY_ATTR {
                                 const uint8_t* parity = &d_parity[first];
#pragma omp simd
                                 for (size_t i = 0; i < count; i++)
                                     against[i] += messages[first + i] ^= parity[i];
                             });
    }

    /// A bit is flipped if more than half of its checks disagree.
    void decide()
    {
        const uint8_t *received = &d_received.at(0, 0), *against = &d_against.at(0, 0);
        uint8_t* decided = &d_decided.at(0, 0);
        size_t first = 0;
        for (const int degree : d_degrees) {
            const auto half = static_cast<uint8_t>(degree / 2);
            const size_t end = first + d_length;
#pragma omp simd
            for (size_t i = first; i < end; i++)
                decided[i] = received[i] ^ uint8_t { against[i] > half };
            first = end;
        }
    }

    lifted_graph d_graph;
    std::vector<int> d_degrees, d_votes;
    int d_slots;
    /// `d_against` counts the checks that disagree, and `d_next` is its next value.
    striped<uint8_t> d_received, d_against, d_next, d_decided;
    size_t d_length;
    /// `d_keep` is 0 where the messages and counts are left from an earlier word.
    std::vector<uint8_t> d_messages, d_parity, d_keep;
};

engine_ptr
make_hard_engine(const lifted_graph& graph, const std::vector<int>& votes, int slots)
{
    return std::make_unique<hard_engine>(graph, votes, slots);
}

} // namespace gr::aofdm::fec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::aofdm::fec {

HWY_EXPORT(make_hard_engine);

engine_ptr
hard_decision(const lifted_graph& graph, const std::vector<int>& votes, bool across_words)
{
    return HWY_DYNAMIC_DISPATCH(make_hard_engine)(
        graph, votes, across_words ? widest_vector : 1);
}

} // namespace gr::aofdm::fec
#endif
