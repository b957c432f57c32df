// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/greedy.h"

#include "support/numbers.h"

#include <algorithm>
#include <cmath>
#include <queue>

namespace gr::aofdm::loading {

greedy_state::greedy_state(const problem& channel, std::vector<int> bits)
    : d_channel(channel), d_most(channel.most_bits()), d_bits(std::move(bits))
{
    d_bits.resize(channel.size());
    for (size_t k = 0; k < d_bits.size(); k++) {
        d_total_bits += d_bits[k];
        d_total_power += channel.power(k, d_bits[k]);
    }
}

int greedy_state::above(size_t k) const
{
    int bits = std::min(d_bits[k] + 1, d_most[k]);
    while (d_channel.levels[bits] == unlimited)
        bits++;
    return bits;
}

int greedy_state::below(size_t k) const
{
    int bits = std::max(d_bits[k] - 1, 0);
    while (d_channel.levels[bits] == unlimited)
        bits--;
    return bits;
}

double greedy_state::price(size_t k, int bits) const
{
    const auto& levels = d_channel.levels;
    return (levels[bits] - levels[d_bits[k]]) / ((bits - d_bits[k]) * d_channel.cnr[k]);
}

bool greedy_state::try_raise(size_t k, demand wanted)
{
    const int bits = above(k), more_bits = bits - d_bits[k];
    const double power = d_total_power + more_bits * price(k, bits);
    if (!wanted.allows(d_total_bits + more_bits, power))
        return false;
    d_bits[k] = bits;
    d_total_bits += more_bits;
    d_total_power = power;
    d_steps++;
    return true;
}

void greedy_state::fill(demand wanted)
{
    const auto next_price = [&](size_t k) {
        return above(k) > d_bits[k] ? price(k, above(k)) : unlimited;
    };
    std::vector<double> prices(d_bits.size());
    for (size_t k = 0; k < prices.size(); k++)
        prices[k] = next_price(k);

    while (d_total_bits < wanted.bits) {
        const size_t k = std::min_element(prices.begin(), prices.end()) - prices.begin();
        if (prices[k] == unlimited)
            return;
        if (try_raise(k, wanted))
            prices[k] = next_price(k);
        else if (wanted.is_for_bits())
            prices[k] = unlimited;
        else
            return;
    }
}

void greedy_state::drain(demand wanted)
{
    const auto saving = [&](size_t k) { return d_bits[k] > 0 ? price(k, below(k)) : -1; };
    std::vector<double> savings(d_bits.size()), power = result().power;
    for (size_t k = 0; k < savings.size(); k++)
        savings[k] = saving(k);

    while (!wanted.allows(d_total_bits, d_total_power)) {
        const size_t k =
            std::max_element(savings.begin(), savings.end()) - savings.begin();
        if (savings[k] < 0)
            return;
        const double total_bits = d_total_bits - d_bits[k] + below(k);
        if (wanted.is_for_bits() && total_bits < wanted.bits) {
            savings[k] = -1;
            continue;
        }
        d_bits[k] = below(k);
        d_total_bits = total_bits;
        d_steps++;
        savings[k] = saving(k);
        power[k] = d_channel.power(k, d_bits[k]);
        // Subtracting from a total that was once huge would leave only its rounding.
        if (!wanted.is_for_bits())
            d_total_power = sum_of(power);
    }
}

std::vector<int> round_to_total(const std::vector<double>& ideal,
                                const std::vector<int>& most,
                                double total)
{
    std::vector<int> bits(ideal.size());
    for (size_t k = 0; k < bits.size(); k++) {
        bits[k] = static_cast<int>(std::clamp<double>(std::round(ideal[k]), 0, most[k]));
        total -= bits[k];
    }
    const int change = total > 0 ? 1 : -1;
    std::priority_queue<std::pair<double, size_t>> furthest;
    const auto offer = [&](size_t k) {
        if (bits[k] != (change > 0 ? most[k] : 0))
            furthest.emplace(change * (ideal[k] - bits[k]), k);
    };
    for (size_t k = 0; k < bits.size(); k++)
        offer(k);
    for (; total != 0 && !furthest.empty(); total -= change) {
        const size_t k = furthest.top().second;
        furthest.pop();
        bits[k] += change;
        offer(k);
    }
    return bits;
}

whole_rounds::whole_rounds(const problem& channel, double reference, double total_bits)
    : bits(channel.most_bits())
{
    // Exponents are taken apart from mantissas, as the quotient itself could overflow.
    int top = 0;
    const double top_mantissa = std::frexp(reference, &top);
    std::vector<int> octave(channel.size());
    std::vector<double> cost(channel.size());
    std::vector<int64_t> joining; // Those who join a round, minus those who are full.
    for (size_t k = 0; k < channel.size(); k++) {
        if (bits[k] == 0)
            continue;
        int exponent = 0;
        cost[k] = top_mantissa / std::frexp(channel.cnr[k], &exponent);
        octave[k] = top - exponent - (cost[k] < 1);
        cost[k] *= cost[k] < 1 ? 2 : 1;
        joining.resize(std::max<size_t>(joining.size(), octave[k] + bits[k] + 1));
        joining[octave[k]]++;
        joining[octave[k] + bits[k]]--;
    }

    auto left = static_cast<int64_t>(total_bits);
    for (int64_t taking = 0; rounds < static_cast<int64_t>(joining.size()); rounds++) {
        taking += joining[rounds];
        if (taking > left)
            break;
        left -= taking;
    }
    for (size_t k = 0; k < channel.size(); k++) {
        const auto own_rounds = static_cast<int>(rounds - octave[k]);
        if (own_rounds >= 0 && own_rounds < bits[k])
            next.emplace_back(cost[k], k);
        bits[k] = std::clamp(own_rounds, 0, bits[k]);
    }
    missing = std::min<size_t>(left, next.size());
}

solution whole_rounds::finish(const problem& channel)
{
    for (size_t i = 0; i < missing; i++)
        bits[next[i].second]++;
    return with_power(channel, std::move(bits), rounds);
}

} // namespace gr::aofdm::loading
