// SPDX-License-Identifier: GPL-3.0-or-later
// Loading is a multiple-choice knapsack with small whole weights.
//
// 1. Take steps along each carrier's convex hull of (bits, power), cheapest bit first,
//    until one doesn't fit. That is optimal for its own number of bits.
// 2. What is left is less than one step. With at most B bits on a carrier, some optimum
//    differs from step 1 on fewer than 2 B carriers: among more, a few changes would
//    cancel in bits, and undoing those can't cost power. A dynamic programme over the
//    cheapest 2 B changes of each size therefore finds it.
#include "loading/algorithms.h"

#include "loading/hull.h"
#include "support/check.h"
#include "support/numbers.h"

#include <algorithm>
#include <cstdlib>
#include <tuple>

namespace gr::aofdm::loading {
namespace {

/// A change to one carrier.
struct change {
    double power;
    int carrier;
    int bits;
};

/// The cheapest way to add each number of bits, with at most one change for a carrier.
class repair
{
public:
    /// `changes` are in order of carrier, and none is of more than `largest` bits.
    repair(const std::vector<change>& changes, int largest)
    {
        for (const change& c : changes)
            d_reach = std::min(d_reach + std::abs(c.bits), largest * (largest + 1));
        d_best.assign(2 * d_reach + 1, { unlimited, -1 });
        d_best[d_reach].power = 0;

        std::vector<path> before;
        for (size_t i = 0; i < changes.size(); i++) {
            const change& c = changes[i];
            if (i == 0 || changes[i - 1].carrier != c.carrier)
                before = d_best;
            const int end = 2 * d_reach + std::min(c.bits, 0);
            for (int to = std::max(c.bits, 0); to <= end; to++) {
                const path& from = before[to - c.bits];
                if (from.power + c.power < d_best[to].power) {
                    d_best[to] = { from.power + c.power,
                                   static_cast<int>(d_trail.size()) };
                    d_trail.emplace_back(c, from.last);
                }
            }
        }
    }

    /// Unlimited if the changes can't add up to `extra`.
    double power_for(int extra) const
    {
        if (extra > d_reach)
            return unlimited;
        return d_best[d_reach + extra].power;
    }

    void apply(int extra, std::vector<int>& bits) const
    {
        for (int i = d_best[d_reach + extra].last; i >= 0; i = d_trail[i].second)
            bits[d_trail[i].first.carrier] += d_trail[i].first.bits;
    }

private:
    struct path {
        double power;
        int last; ///< Its last change, in the trail.
    };
    int d_reach = 0; ///< Paths have -reach..reach bits.
    std::vector<path> d_best;
    std::vector<std::pair<change, int>> d_trail; ///< A change, and the one before it.
};

struct step {
    double price; ///< Power for each bit.
    int rank;     ///< On its carrier's hull.
    int carrier;
    int bits;

    bool operator<(const step& other) const
    {
        return std::tie(price, rank, carrier) <
               std::tie(other.price, other.rank, other.carrier);
    }
};

/// Sorts prices into bins by their leading bits, which is close to a logarithmic scale.
class price_bins
{
public:
    price_bins(double lowest, double highest, size_t most_bins)
        : d_first(pattern_of(lowest))
    {
        while (of(highest) >= most_bins)
            d_shift++;
    }

    size_t of(double price) const
    {
        return (std::max(pattern_of(price), d_first) - d_first) >> d_shift;
    }

private:
    uint64_t d_first;
    int d_shift = 40;
};

class solver
{
public:
    solver(const problem& channel, demand wanted)
        : d_channel(channel),
          d_for_bits(wanted.is_for_bits()),
          d_left(d_for_bits ? wanted.bits : wanted.power * (1 + tolerance)),
          d_hulls(hulls_of(channel.levels)),
          d_most(channel.most_bits()),
          d_bits(channel.size()),
          d_inverse(channel.size())
    {
        for (size_t k = 0; k < d_inverse.size(); k++)
            d_inverse[k] = d_most[k] ? 1 / channel.cnr[k] : 0;
    }

    solution solve()
    {
        take_cheapest(take_whole_bins());
        if (d_blocked && d_for_bits && d_left > 0)
            add_missing_bits(static_cast<int>(d_left));
        else if (d_blocked && !d_for_bits && d_left >= d_blocked->price)
            spend_what_is_left();
        return with_power(d_channel, std::move(d_bits));
    }

    std::vector<int> first_step_only()
    {
        take_cheapest(take_whole_bins());
        return std::move(d_bits);
    }

private:
    double weight(double price, int bits) const
    {
        return d_for_bits ? bits : price * bits;
    }

    /// Takes the steps of the cheapest bins that fit, and returns those of the next bin.
    std::vector<step> take_whole_bins()
    {
        double lowest = unlimited, highest = 0;
        for (size_t k = 0; k < d_most.size(); k++)
            if (const hull& h = d_hulls[d_most[k]]; h.steps > 0) {
                lowest = std::min(lowest, h.prices[0] * d_inverse[k]);
                highest = std::max(highest, h.prices[h.steps - 1] * d_inverse[k]);
            }
        std::vector<double> weights(std::clamp<size_t>(d_most.size(), 128, 2048));
        const price_bins bins(lowest, highest, weights.size());
        for (size_t k = 0; k < d_most.size(); k++) {
            const hull& h = d_hulls[d_most[k]];
            const double inverse = d_inverse[k];
            for (size_t i = 0; i < h.steps; i++) {
                const double price = h.prices[i] * inverse;
                weights[bins.of(price)] += weight(price, h.sizes[i + 1] - h.sizes[i]);
            }
        }
        size_t last = 0;
        while (last + 1 < weights.size() && weights[last] <= d_left)
            d_left -= weights[last++];

        std::vector<step> rest;
        for (size_t k = 0; k < d_most.size(); k++) {
            const hull& h = d_hulls[d_most[k]];
            const auto bin = [&](size_t i) {
                return bins.of(h.prices[i] * d_inverse[k]);
            };
            size_t taken = 0;
            for (size_t i = 0; i < h.steps;
                 i++) // Counting beats a branch that is random.
                taken += bin(i) < last;
            d_bits[k] = h.sizes[taken];
            for (size_t i = taken; i < h.steps && bin(i) == last; i++)
                rest.push_back({ h.prices[i] * d_inverse[k],
                                 static_cast<int>(i),
                                 static_cast<int>(k),
                                 h.sizes[i + 1] - h.sizes[i] });
        }
        return rest;
    }

    /// Takes the cheapest of `steps` that fit, by repeated selection.
    void take_cheapest(std::vector<step> steps)
    {
        for (auto first = steps.begin(), last = steps.end(); first != last;) {
            const auto middle = first + (last - first) / 2;
            std::nth_element(first, middle, last);
            double total = 0;
            for (auto s = first; s <= middle; ++s)
                total += weight(s->price, s->bits);
            if (total <= d_left) {
                d_left -= total;
                for (; first <= middle; ++first)
                    d_bits[first->carrier] += first->bits;
            } else {
                d_blocked = *middle;
                last = middle;
            }
        }
    }

    double power_to_reach(size_t k, int bits) const
    {
        return (d_channel.levels[bits] - d_channel.levels[d_bits[k]]) * d_inverse[k];
    }

    /// Over the changes that cost at most `slack` more than their bits would at the
    /// blocked step's price.
    repair repair_within(double slack) const
    {
        const int largest = d_channel.bits_at(unlimited);
        const double price = d_blocked->price;
        slack = std::min(slack + tolerance * (slack + price * largest),
                         std::numeric_limits<double>::max());
        std::vector<std::vector<change>> by_size(2 * largest + 1);
        for (size_t k = 0; k < d_bits.size(); k++)
            for (int b = 0; b <= d_most[k]; b++) {
                const int more = b - d_bits[k];
                const double power = power_to_reach(k, b);
                if ((more != 0) & (power - price * more <= slack))
                    by_size[largest + more].push_back(
                        { power, static_cast<int>(k), more });
            }

        std::vector<change> kept;
        for (auto& list : by_size) {
            const auto end = list.begin() + std::min<size_t>(list.size(), 2UL * largest);
            std::nth_element(
                list.begin(), end, list.end(), [](const change& a, const change& b) {
                    return std::tie(a.power, a.carrier) < std::tie(b.power, b.carrier);
                });
            kept.insert(kept.end(), list.begin(), end);
        }
        std::stable_sort(kept.begin(), kept.end(), [](const change& a, const change& b) {
            return a.carrier < b.carrier;
        });
        return { kept, largest };
    }

    void add_missing_bits(int missing)
    {
        double on_one_carrier = unlimited;
        for (size_t k = 0; k < d_bits.size(); k++)
            if (d_bits[k] + missing <= d_most[k])
                on_one_carrier =
                    std::min(on_one_carrier, power_to_reach(k, d_bits[k] + missing));
        const repair best = repair_within(on_one_carrier - d_blocked->price * missing);
        if (best.power_for(missing) == unlimited) {
            const int64_t total = with_power(d_channel, d_bits).total_bits();
            throw infeasible(text("the allowed constellations can't add up to ",
                                  total + missing,
                                  " bits; ",
                                  total,
                                  " and ",
                                  total + d_blocked->bits,
                                  " are possible"));
        }
        best.apply(missing, d_bits);
    }

    void spend_what_is_left()
    {
        const repair best = repair_within(d_left - d_blocked->price);
        for (int extra = d_blocked->bits - 1; extra > 0; extra--)
            if (best.power_for(extra) <= d_left)
                return best.apply(extra, d_bits);
    }

    const problem& d_channel;
    const bool d_for_bits;
    double d_left; ///< Of the bits, or of the power.
    const std::vector<hull> d_hulls;
    const std::vector<int> d_most;
    std::vector<int> d_bits;
    std::vector<double> d_inverse;
    std::optional<step> d_blocked; ///< The cheapest step that didn't fit.
};

} // namespace

solution exact(const problem& channel, demand wanted)
{
    return solver(channel, wanted).solve();
}

std::vector<int> along_hulls(const problem& channel, demand wanted)
{
    return solver(channel, wanted).first_step_only();
}

} // namespace gr::aofdm::loading
