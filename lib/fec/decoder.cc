// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/decoder.h"

#include "fec/engine.h"
#include "fec/soft_scale.h"
#include "fec/votes.h"
#include "support/names.h"

#include <algorithm>
#include <array>

namespace gr::aofdm::fec {
namespace {

enum class layout { along_blocks, across_words, reference };

using engine_maker = engine_ptr(const lifted_graph&, const decoder_options&, layout how);

engine_ptr
make_min_sum(const lifted_graph& graph, const decoder_options& /* options */, layout how)
{
    if (how == layout::reference)
        return min_sum_reference(graph);
    return how == layout::across_words ? min_sum_across_words(graph)
                                       : min_sum_along_blocks(graph);
}

engine_ptr make_sum_product(const lifted_graph& graph,
                            const decoder_options& /* options */,
                            layout how)
{
    return how == layout::reference ? sum_product_reference(graph)
                                    : sum_product(graph, how == layout::across_words);
}

engine_ptr
make_hard(const lifted_graph& graph, const decoder_options& options, layout how)
{
    const auto degrees = graph.column_degrees();
    const int largest = *std::max_element(degrees.begin(), degrees.end());
    in_range("for a hard decoder, the largest column degree", largest, 1, most_votes);
    std::vector<int> votes(largest + 1, 1);
    for (int degree = 2; degree <= largest; degree++)
        votes[degree] = votes_needed(options, degree);
    return how == layout::reference
               ? hard_decision_reference(graph, votes)
               : hard_decision(graph, votes, how == layout::across_words);
}

constexpr struct algorithm {
    const char* name;
    engine_maker* make;
    bool takes_votes;
} algorithms[] = {
    { "min-sum", make_min_sum, false }, { "sum-product", make_sum_product, false },
    { "gallager-a", make_hard, false }, { "gallager-b", make_hard, true },
    { "majority", make_hard, true },
};

const algorithm& algorithm_named(const std::string& name)
{
    return algorithms[place_of("algorithm", name, algorithms)];
}

/// Whether `words` decode faster with a lane each than one after another.
bool prefers_lanes(const lifted_graph& graph,
                   const decoder_options& options,
                   size_t words)
{
    if (graph.z == 1 || words == 1)
        return graph.z == 1;
    const double lanes = vector_bytes();
    const double vectors_for_each = std::ceil(2 * graph.z / lanes) / 2 + 0.8;
    // Lanes outgrow the cache, and pay for each change of word.
    const bool fits_cache = static_cast<double>(graph.blocks()) * graph.z * lanes < 6e5;
    const double lane_cost = (fits_cache ? 1 : 2.5) * (options.early_stop ? 1.8 : 1) *
                             (options.algorithm == "min-sum" ? 1 : 4);
    const auto count = static_cast<double>(words);
    const double rounds =
        options.early_stop ? count / lanes + 1.5 : std::ceil(count / lanes);
    return rounds * graph.z * lane_cost < count * vectors_for_each;
}

} // namespace

std::vector<std::string> algorithm_names() { return names_of(algorithms); }

void validate(const decoder_options& options)
{
    const auto& chosen = algorithm_named(options.algorithm);
    in_range("iterations", options.iterations, 1, 10000);
    if (in_range("votes", options.votes, 0, most_votes) && !chosen.takes_votes)
        refuse("votes is for gallager-b and majority, not ", options.algorithm);
}

struct decoder::batch {
    const float* llr;
    size_t count;
    uint8_t* messages;
    decode_result* results;
};

decoder::decoder(code_ptr code, decoder_options options, implementation kind)
    : d_code(std::move(code)),
      d_options(std::move(options)),
      d_kind(kind),
      d_rescales(d_options.rescale.value_or(d_options.algorithm == "min-sum")),
      d_scratch(d_code->n() + widest_vector)
{
    validate(d_options);
    if (d_code->extensions() == 0) // So that a matrix that it can't take is refused now.
        engine_for(0, 1);
}

decoder::decoder(decoder&&) noexcept = default;
decoder::~decoder() = default;

size_t decoder::best_batch() const
{
    const size_t many = std::clamp<size_t>((1 << 20) / d_code->n(), vector_bytes(), 512);
    return prefers_lanes(d_code->graph(), d_options, many) ? many : 1;
}

/// A layer whose own parity bits are all erased tells the other bits nothing.
int decoder::count_unsent_layers(const float* llr) const
{
    const int z = d_code->graph().z;
    int count = 0;
    for (const float* block = llr + d_code->n() - z; count < d_code->extensions();
         count++, block -= z) {
        if (block[0] != 0)
            break;
        int heard = 0;
        for (int i = 0; i < z; i++)
            heard |= block[i] != 0;
        if (heard)
            break;
    }
    return count;
}

engine& decoder::engine_for(int unsent_layers, size_t words)
{
    constexpr size_t most_kept = 6;
    const std::pair key(unsent_layers, prefers_lanes(d_code->graph(), d_options, words));
    if (const auto found = d_engines.find(key); found != d_engines.end())
        return *found->second;
    if (d_engines.size() == most_kept)
        d_engines.clear();
    lifted_graph graph = d_code->graph();
    // A lone extension is the end of a staircase, whose weak bits could not outvote it.
    graph.leaves = d_code->extensions() > 1 ? d_code->extensions() - unsent_layers : 0;
    graph.columns -= unsent_layers;
    graph.layers.resize(graph.layers.size() - unsent_layers);
    const layout how = d_kind == implementation::reference ? layout::reference
                       : key.second                        ? layout::across_words
                                                           : layout::along_blocks;
    auto made = algorithm_named(d_options.algorithm).make(graph, d_options, how);
    return *(d_engines[key] = std::move(made));
}

/// A slot whose word is done takes the next one at once.
void decoder::run(int unsent_layers, batch words)
{
    engine& core = engine_for(unsent_layers, words.count);
    const size_t n = d_code->n(), k = d_code->k();
    const int heard = d_code->n() - unsent_layers * d_code->graph().z;
    const int wanted = d_code->message_places().back() + 1;
    const slot_set all = ~slot_set{ 0 } >> (64 - core.slots());
    std::array<size_t, 64> word_in;
    slot_set busy = 0;

    for (size_t next = 0; next < words.count || busy;) {
        for (; busy != all && next < words.count; next++) {
            const int slot = lowest_bit(~busy);
            const float* llr = words.llr + next * n;
            core.load(slot,
                      llr,
                      d_rescales ? find_scale(llr, heard, d_code->k(), d_scratch.data())
                                 : 1);
            words.results[next] = { false, 0 };
            word_in[slot] = next;
            busy |= slot_set{ 1 } << slot;
        }

        core.iterate();
        slot_set done = 0;
        for_each_slot(busy, [&](int slot) {
            const int used = ++words.results[word_in[slot]].iterations;
            done |= slot_set{ used == d_options.iterations } << slot;
        });
        const slot_set asked = d_options.early_stop ? busy : done;
        const slot_set solved = asked ? asked & ~core.failing(asked) : 0;
        done |= solved;
        if (!done)
            continue;

        core.prepare(done, wanted);
        for_each_slot(done, [&](int slot) {
            words.results[word_in[slot]].ok = solved >> slot & 1;
            uint8_t* message = words.messages + word_in[slot] * k;
            if (d_code->message_is_first())
                return core.read(slot, message, wanted);
            uint8_t* bits = d_scratch.data();
            core.read(slot, bits, wanted);
            for (const int place : d_code->message_places())
                *message++ = bits[place];
        });
        busy &= ~done;
    }
}

void decoder::decode(const float* llr,
                     size_t count,
                     uint8_t* messages,
                     decode_result* results)
{
    const size_t n = d_code->n(), k = d_code->k();
    const size_t longest = prefers_lanes(d_code->graph(), d_options, count) ? count : 1;
    for (size_t first = 0, end = 0; first < count; first = end) {
        const int unsent = count_unsent_layers(llr + first * n);
        for (end++; end < count && end - first < longest &&
                    count_unsent_layers(llr + end * n) == unsent;)
            end++;
        run(unsent,
            { llr + first * n, end - first, messages + first * k, results + first });
    }
}

int decoder::length_for(int reach) const
{
    const int z = d_code->graph().z;
    return std::max(round_up(reach, z), d_code->n() - d_code->extensions() * z);
}

decode_result decoder::decode_start(const float* llr, int length, uint8_t* message)
{
    decode_result result{};
    run((d_code->n() - length) / d_code->graph().z, { llr, 1, message, &result });
    return result;
}

decode_result decoder::decode(const float* llr, uint8_t* message)
{
    decode_result result{};
    decode(llr, 1, message, &result);
    return result;
}

} // namespace gr::aofdm::fec
