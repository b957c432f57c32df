// SPDX-License-Identifier: GPL-3.0-or-later
// Min-sum along the blocks of one word. A column is stored in the rotation of the layer
// that last wrote it, with its first vector repeated after it. So every write is aligned,
// and any other rotation is an unaligned read away.
#include "fec/engine.h"
#include "fec/min_sum_rule.h"

#include <algorithm>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/min_sum_blocks.cc"
#include <hwy/foreach_target.h>

#include "fec/min_sum_kernel-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::aofdm::fec::HWY_NAMESPACE {
using namespace simd::HWY_NAMESPACE;

class block_engine : public engine
{
public:
    explicit block_engine(const lifted_graph& graph)
        : d_z(graph.z), d_n(graph.n()), d_leaves(graph.leaves), d_homes(graph.columns)
    {
        for (const auto& layer : graph.layers)
            for (const auto& block : layer)
                d_homes[block.column].rotation = block.shift;
        for (auto& home : d_homes)
            home.start = reserve_column();
        lifted_graph ordered = graph;
        ordered.layers = with_freshest_last(graph);
        plan_updates(ordered);
        plan_checks(ordered);
        d_posteriors = vector_memory(d_size + widest_vector);
        d_flat = vector_memory(d_n + 3 * widest_vector);
        d_messages = vector_memory(d_program.edges.size() * step);
    }

    void load(int /* slot */, const float* llr, float scale) override
    {
        quantise(llr, d_n, scale, d_flat.get());
        const int z = d_z;
        const int8_t* block = d_flat.get();
        int8_t* posteriors = d_posteriors.get();
        for (const auto [start, rotation] : d_homes) {
            copy(block + rotation, z - rotation, posteriors + start);
            copy(block, rotation, posteriors + start + z - rotation);
            block += z;
        }
        for (const auto home : d_homes)
            copy(posteriors + home.start, 1, posteriors + home.start + z);
        d_is_fresh = true;
    }

    void iterate() override
    {
        alignas(widest_vector) static constexpr int8_t none[widest_vector] = {};
        run_min_sum(d_program,
                    std::exchange(d_is_fresh, false) ? none : nullptr,
                    d_posteriors.get(),
                    d_messages.get());
    }

    slot_set failing(slot_set /* asked */) override
    {
        const int8_t* posteriors = d_posteriors.get();
        const uint32_t* place = d_check_places.data();
        const int z = d_z;
        const auto last_lanes = hn::VecFromMask(d, hn::FirstN(d, (z - 1) % step + 1));
        const auto any_in_block = [&](auto negative_at) HWY_ATTR {
            auto found = hn::Zero(d);
            int i = 0;
            for (; i + step < z; i += step)
                found = hn::Or(found, negative_at(i));
            found = hn::Or(found, hn::And(negative_at(i), last_lanes));
            return !hn::AllFalse(d, hn::Lt(found, hn::Zero(d)));
        };
        for (size_t layer = 0; layer < d_degrees.size(); layer++) {
            const int degree = d_degrees[layer];
            const bool has_leaf = layer + d_leaves >= d_degrees.size();
            if (any_in_block([&](int /* i */) HWY_ATTR {
                    const uint32_t* own = std::exchange(place, place + degree);
                    return check_failures(d, degree, has_leaf, [&](int e) HWY_ATTR {
                        return hn::LoadU(d, posteriors + own[e]);
                    });
                }))
                return 1;
        }
        for (size_t column = 0; column + d_leaves < d_homes.size(); column++)
            if (any_in_block([&](int i) HWY_ATTR {
                    return hn::VecFromMask(
                        d,
                        hn::Eq(hn::Load(d, posteriors + d_homes[column].start + i),
                               hn::Zero(d)));
                }))
                return 1;
        return 0;
    }

    void prepare(slot_set /* slots */, int count) override
    {
        const int z = d_z;
        int8_t* block = d_flat.get();
        for (int column = 0; column * z < count; column++, block += z) {
            const auto [start, rotation] = d_homes[column];
            copy(d_posteriors.get() + start + z - rotation, rotation, block);
            copy(d_posteriors.get() + start, z - rotation, block + rotation);
        }
    }

    void read(int /* slot */, uint8_t* bits, int count) override
    {
        decide(d_flat.get(), count, bits);
    }

    void read_posteriors(int /* slot */, float* llr, int count) override
    {
        std::transform(d_flat.get(), d_flat.get() + count, llr, fixed_point::to_llr);
    }

private:
    static constexpr hn::RebindToSigned<byte_tag> d{};
    static constexpr int step = hn::MaxLanes(d);

    struct buffer {
        int start = 0, rotation = 0;
    };

    /// Copies whole vectors, and so up to one too many bytes of them.
    static HWY_INLINE void copy(const int8_t* from, int count, int8_t* to)
    {
        for (int i = 0; i < count; i += step)
            hn::StoreU(hn::LoadU(d, from + i), d, to + i);
    }

    int reserve_column()
    {
        return std::exchange(d_size, d_size + round_up(d_z + step, step));
    }

    /// Where a layer finds entry `i` of a block.
    uint32_t place_in(buffer column, circulant block, int i) const
    {
        return column.start + (i + block.shift - column.rotation + d_z) % d_z;
    }

    /// A layer has to wait for the one before, but can start on the columns they don't
    /// share. A leaf goes first.
    static std::vector<std::vector<circulant>>
    with_freshest_last(const lifted_graph& graph)
    {
        auto layers = graph.layers;
        std::vector<size_t> written(graph.columns);
        for (size_t turn = 0; turn < 2 * layers.size(); turn++) {
            auto& layer = layers[turn % layers.size()];
            const bool has_leaf = graph.has_leaf(turn % layers.size());
            if (has_leaf && turn < layers.size())
                std::rotate(layer.begin(), layer.end() - 1, layer.end());
            std::stable_sort(layer.begin() + has_leaf,
                             layer.end(),
                             [&](circulant a, circulant b) HWY_ATTR {
                                 return written[a.column] < written[b.column];
                             });
            for (const auto& block : layer)
                written[block.column] = turn;
        }
        return layers;
    }

    void plan_updates(const lifted_graph& graph)
    {
        // A layer can't write the buffer that it reads at another rotation, so a column
        // alternates between two. With an odd degree it needs a third to end at home.
        auto uses_left = graph.column_degrees();
        auto current = d_homes;
        std::vector<int> spares;
        spares.reserve(uses_left.size());
        for (const int degree : uses_left)
            spares.push_back(degree > 1 ? reserve_column() : 0);
        for (size_t row = 0; row < graph.layers.size(); row++) {
            const auto& layer = graph.layers[row];
            std::vector<int> targets;
            for (const auto [column, shift] : layer) {
                const int left = --uses_left[column];
                const int target = left % 2 ? spares[column] : d_homes[column].start;
                const bool collides = target == current[column].start && left > 0;
                targets.push_back(collides ? reserve_column() : target);
            }
            // Backwards, so that the repeat overwrites what the last vector has beyond z.
            for (int i = round_up(d_z, step) - step; i >= 0; i -= step)
                for (size_t e = 0; e < layer.size(); e++)
                    d_program.edges.push_back(
                        { place_in(current[layer[e].column], layer[e], i),
                          static_cast<uint32_t>(targets[e] + i) });
            add_runs(static_cast<int>(layer.size()), graph.has_leaf(row));
            for (size_t e = 0; e < layer.size(); e++)
                current[layer[e].column] = { targets[e], layer[e].shift };
        }
    }

    void add_runs(int degree, bool has_leaf)
    {
        const bool ends_in_half = step >= 32 && (d_z - 1) % step < step / 2;
        const int full = divide_up(d_z, step) - ends_in_half;
        if (ends_in_half)
            d_program.runs.push_back({ degree, 1, true, full ? 0 : d_z, has_leaf });
        if (full)
            d_program.runs.push_back({ degree, full, false, d_z, has_leaf });
    }

    void plan_checks(const lifted_graph& graph)
    {
        for (const auto& layer : graph.layers) {
            d_degrees.push_back(static_cast<int>(layer.size()));
            for (int i = 0; i < d_z; i += step)
                for (const auto& block : layer)
                    d_check_places.push_back(place_in(d_homes[block.column], block, i));
        }
    }

    int d_z, d_n, d_leaves, d_size = 0;
    std::vector<buffer> d_homes; ///< Where each column lies between iterations.
    min_sum_program d_program;
    std::vector<int> d_degrees;
    std::vector<uint32_t> d_check_places;
    hwy::AlignedFreeUniquePtr<int8_t[]> d_posteriors, d_flat, d_messages;
    bool d_is_fresh = false;
};

engine_ptr make_block_engine(const lifted_graph& graph)
{
    return std::make_unique<block_engine>(graph);
}

} // namespace gr::aofdm::fec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::aofdm::fec {

HWY_EXPORT(make_block_engine);

engine_ptr min_sum_along_blocks(const lifted_graph& graph)
{
    return HWY_DYNAMIC_DISPATCH(make_block_engine)(graph);
}

} // namespace gr::aofdm::fec
#endif
