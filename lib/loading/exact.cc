// SPDX-License-Identifier: GPL-3.0-or-later
// Loading is a multiple-choice knapsack with small whole weights.
//
// 1. Take steps along each carrier's convex hull of (bits, power), cheapest bit first,
//    until one doesn't fit. That is optimal for its own number of bits.
// 2. What is left is less than one step. With at most B bits on a carrier, some optimum
//    differs from step 1 on fewer than 2 B carriers: among more, a few changes would
//    cancel in bits, and undoing those can't cost power. A dynamic programme over the
//    cheapest 2 B changes of each size therefore finds it.
#include "loading/exact.h"

#include "support/check.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <tuple>

namespace gr::aofdm::loading {
namespace {

/// Keeps rounding from breaking a tie the wrong way.
constexpr double tolerance = 1e-12;

struct step {
    double price; ///< Power for each bit.
    int carrier;
    int8_t from, to;

    int bits() const { return to - from; }
    bool operator<(const step& other) const
    {
        return std::tie(price, from, carrier) <
               std::tie(other.price, other.from, other.carrier);
    }
};

/// The lower convex hull of levels[0..most], for a carrier whose cnr is 1.
std::vector<step> hull(const std::vector<double>& levels, int most)
{
    std::vector<step> steps;
    for (int to = 1; to <= most; to++) {
        if (std::isinf(levels[to]))
            continue;
        const auto price_from = [&](int from) {
            return (levels[to] - levels[from]) / (to - from);
        };
        while (!steps.empty() && price_from(steps.back().to) < steps.back().price)
            steps.pop_back();
        const int8_t from = steps.empty() ? int8_t{ 0 } : steps.back().to;
        steps.push_back({ price_from(from), 0, from, static_cast<int8_t>(to) });
    }
    return steps;
}

std::vector<step> all_steps(const problem& channel)
{
    std::vector<std::vector<step>> hulls(channel.levels.size());
    std::vector<step> steps;
    steps.reserve(channel.cnr.size() * channel.levels.size());
    for (size_t k = 0; k < channel.cnr.size(); k++) {
        const int most = channel.most_bits(k);
        if (hulls[most].empty())
            hulls[most] = hull(channel.levels, most);
        for (const step& s : hulls[most])
            steps.push_back(
                { s.price / channel.cnr[k], static_cast<int>(k), s.from, s.to });
    }
    return steps;
}

struct relaxation {
    std::vector<int> bits;
    double left;                 ///< What remains of the limit.
    std::optional<step> blocked; ///< The cheapest step that didn't fit.
};

/// Takes the cheapest steps whose `weight` adds up to at most `limit`.
template <typename Weight>
relaxation relax(const problem& channel, double limit, Weight weight)
{
    auto steps = all_steps(channel);
    relaxation result{ std::vector<int>(channel.cnr.size()), limit, {} };
    auto first = steps.begin(), last = steps.end();
    while (first != last) {
        const auto middle = first + (last - first) / 2;
        std::nth_element(first, middle, last);
        const double total =
            std::transform_reduce(first, middle + 1, 0.0, std::plus(), weight);
        if (total <= result.left) {
            result.left -= total;
            first = middle + 1;
        } else {
            result.blocked = *middle;
            last = middle;
        }
    }
    std::for_each(
        steps.begin(), first, [&](const step& s) { result.bits[s.carrier] += s.bits(); });
    return result;
}

/// A change to one carrier.
struct change {
    double power;
    int carrier;
    int bits;
};

/// The changes worth trying, in order of carrier. Each costs at most `slack` more than
/// its bits would at `price`.
std::vector<change> candidates(const problem& channel,
                               const std::vector<int>& bits,
                               double price,
                               double slack)
{
    const int largest = static_cast<int>(channel.levels.size()) - 1;
    std::vector<std::vector<change>> by_size(2 * largest + 1);
    for (size_t k = 0; k < bits.size(); k++) {
        const double now = channel.power(k, bits[k]);
        for (int b = channel.most_bits(k); b >= 0; b--) {
            const change c{ channel.power(k, b) - now, static_cast<int>(k), b - bits[k] };
            if (c.bits != 0 && std::isfinite(c.power) &&
                c.power - price * c.bits <= slack + tolerance * price * largest)
                by_size[largest + c.bits].push_back(c);
        }
    }
    std::vector<change> kept;
    for (auto& list : by_size) {
        const auto end =
            list.begin() + std::min<ptrdiff_t>(list.end() - list.begin(), 2L * largest);
        std::nth_element(
            list.begin(), end, list.end(), [](const change& a, const change& b) {
                return a.power < b.power;
            });
        kept.insert(kept.end(), list.begin(), end);
    }
    std::stable_sort(kept.begin(), kept.end(), [](const change& a, const change& b) {
        return a.carrier < b.carrier;
    });
    return kept;
}

/// The cheapest way to add each number of bits, with at most one change for a carrier.
class repair
{
public:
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

    double power_for(int extra) const
    {
        return extra <= d_reach ? d_best[d_reach + extra].power : unlimited;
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
    int d_reach = 0;
    std::vector<path> d_best;
    std::vector<std::pair<change, int>> d_trail; ///< A change, and the one before it.
};

repair repair_within(const problem& channel, const relaxation& start, double slack)
{
    return { candidates(channel, start.bits, start.blocked->price, slack),
             static_cast<int>(channel.levels.size()) - 1 };
}

/// The least power that adds `extra` bits to a single carrier.
double
cheapest_single_change(const problem& channel, const std::vector<int>& bits, int extra)
{
    double least = unlimited;
    for (size_t k = 0; k < bits.size(); k++)
        if (bits[k] + extra <= channel.most_bits(k))
            least = std::min(
                least, channel.power(k, bits[k] + extra) - channel.power(k, bits[k]));
    return least;
}

} // namespace

solution exact_min_power(const problem& channel, int bits)
{
    auto start = relax(channel, bits, [](const step& s) { return s.bits(); });
    const int missing = static_cast<int>(start.left);
    if (missing > 0) {
        if (!start.blocked)
            throw infeasible(text(bits,
                                  " bits don't fit: ",
                                  channel.cnr.size(),
                                  " carriers under this mask carry at most ",
                                  bits - missing));
        const double slack = cheapest_single_change(channel, start.bits, missing) -
                             start.blocked->price * missing;
        const repair best = repair_within(channel, start, slack * (1 + tolerance));
        if (std::isinf(best.power_for(missing)))
            throw infeasible(text("the allowed constellations can't add up to ",
                                  bits,
                                  " bits; ",
                                  bits - missing,
                                  " and ",
                                  bits - missing + start.blocked->bits(),
                                  " are possible"));
        best.apply(missing, start.bits);
    }
    return with_power(channel, std::move(start.bits));
}

solution exact_max_rate(const problem& channel, double power)
{
    auto start = relax(channel, power * (1 + tolerance), [](const step& s) {
        return s.price * s.bits();
    });
    if (start.blocked && start.left >= start.blocked->price) {
        const repair best =
            repair_within(channel, start, start.left - start.blocked->price);
        for (int extra = start.blocked->bits() - 1; extra > 0; extra--)
            if (best.power_for(extra) <= start.left) {
                best.apply(extra, start.bits);
                break;
            }
    }
    return with_power(channel, std::move(start.bits));
}

} // namespace gr::aofdm::loading
