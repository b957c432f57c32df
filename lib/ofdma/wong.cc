// SPDX-License-Identifier: GPL-3.0-or-later
// Figures 4.4 and 4.5. A user's multiplier, over ln 2, is its water level w. On a carrier
// of gain T it would load log2(w T) bits, and it bids what those are worth at the
// multiplier less their power: the paper's -H.
#include "ofdma/algorithms.h"

#include "support/check.h"
#include "support/numbers.h"

#include <algorithm>
#include <cmath>
#include <functional>

namespace gr::aofdm::ofdma {
namespace {

constexpr double outbid = 0.01; ///< The paper's delta, as a fraction of the rival's bid.
constexpr double close_bits = 0.01; ///< A rate this near to the demand meets it.
constexpr double highest_water = 1e150;
constexpr int most_rounds_each = 2000;

class bidder
{
public:
    bidder(const task& job, int user)
        : d_gains(job.gains_of(user)), d_logs(job.carriers), d_most(job.most[user])
    {
        for (size_t k = 0; k < job.carriers; k++)
            d_logs[k] = std::log2(d_gains[k]);
        set_water(1 / *std::max_element(d_gains.begin(), d_gains.end()));
    }

    double water() const { return d_water; }
    void set_water(double water)
    {
        d_water = std::min(water, highest_water);
        d_log_water = std::log2(d_water);
    }

    double depth(int k) const { return d_water * d_gains[k]; }
    double bits(int k) const
    {
        return std::clamp<double>(d_log_water + d_logs[k], 0, d_most[k]);
    }

    double bid(int k) const
    {
        if (depth(k) <= 1)
            return 0;
        return d_water * ln2 * bits(k) - (std::min(depth(k), points(k)) - 1) / d_gains[k];
    }

    /// The water at which the bid for carrier k is `price`.
    double water_for(int k, double price) const
    {
        const double y = price * d_gains[k], top = points(k), log_top = d_most[k] * ln2;
        if (y >= top * log_top - top + 1)
            return (y + top - 1) / log_top / d_gains[k];
        // Newton's method on x ln x - x + 1 = y.
        double x = 1 + std::sqrt(2 * y) + y / 3;
        for (double step = x; std::abs(step) > 1e-6 * x && x > 1 + 1e-6; x -= step)
            step = x - (x - 1 + y) / std::log(x);
        return x / d_gains[k];
    }

    double rate_on(const std::vector<int>& subset) const
    {
        double rate = 0;
        for (const int k : subset)
            rate += bits(k);
        return rate;
    }

    /// Raises the water, to at most `ceiling`, until `subset` carries `wanted` bits.
    void fill(const std::vector<int>& subset, double wanted, double ceiling)
    {
        while (d_water < std::min(ceiling, highest_water)) {
            const double missing = wanted - rate_on(subset);
            if (missing < close_bits / 2)
                return;
            // No more than these gain a bit when the water doubles, so it can't
            // overshoot.
            const auto rising = std::count_if(
                subset.begin(), subset.end(), [&](int k) { return bits(k) < d_most[k]; });
            set_water(rising ? std::min(d_water * std::exp2(missing / rising), ceiling)
                             : ceiling);
        }
    }

private:
    double points(int k) const { return static_cast<double>(int64_t{ 1 } << d_most[k]); }

    std::vector<double> d_gains, d_logs;
    const std::vector<int>& d_most;
    double d_water = 0, d_log_water = 0;
};

/// The last user to win a carrier has `time_share` of its time, and the one before the
/// rest.
struct time_sharing {
    int winner = nobody, loser = nobody;
    double time_share = 1;
};

class auction
{
public:
    explicit auction(const task& job)
        : d_job(job), d_time_sharings(job.carriers), d_missing(job.users())
    {
        for (int u = 0; u < job.users(); u++) {
            const int room = sum_of(job.most[u]);
            if (job.wants[u].bits > room)
                throw infeasible(
                    text("user ", job.numbers[u], " can carry at most ", room, " bits"));
            d_bidders.emplace_back(job, u);
            d_missing[u] = job.wants[u].bits;
        }
    }

    owners run()
    {
        for (int round = 0; round < most_rounds_each * d_job.users(); round++) {
            const int u =
                std::max_element(d_missing.begin(), d_missing.end()) - d_missing.begin();
            if (d_missing[u] < close_bits || d_bidders[u].water() == highest_water)
                break;
            satisfy(u);
        }
        owners owner(d_job.carriers);
        for (size_t k = 0; k < owner.size(); k++)
            owner[k] = sole_user(static_cast<int>(k));
        return owner;
    }

private:
    /// What each user of carrier k has on it.
    double winners_bits(int k) const
    {
        const time_sharing& t = d_time_sharings[k];
        return t.winner == nobody ? 0 : t.time_share * d_bidders[t.winner].bits(k);
    }

    double losers_bits(int k) const
    {
        const time_sharing& t = d_time_sharings[k];
        return t.loser == nobody ? 0 : (1 - t.time_share) * d_bidders[t.loser].bits(k);
    }

    void count_as_missing(int k, double sign)
    {
        if (d_time_sharings[k].winner != nobody)
            d_missing[d_time_sharings[k].winner] += sign * winners_bits(k);
        if (d_time_sharings[k].loser != nobody)
            d_missing[d_time_sharings[k].loser] += sign * losers_bits(k);
    }

    int rival_of(int u, int k) const
    {
        return d_time_sharings[k].winner == u ? d_time_sharings[k].loser
                                              : d_time_sharings[k].winner;
    }

    void take(int u, int k, double time_share)
    {
        count_as_missing(k, 1);
        d_time_sharings[k] = { u, time_share < 1 ? rival_of(u, k) : nobody, time_share };
        count_as_missing(k, -1);
    }

    /// The carriers that user u can win before its own suffice, each after the water that
    /// wins it. They are a heap, with the lowest water on top.
    std::vector<std::pair<double, int>> within_reach(int u, const std::vector<int>& own)
    {
        bidder& self = d_bidders[u];
        const double water = self.water();
        self.fill(own, d_job.wants[u].bits, highest_water);
        std::vector<std::pair<double, int>> heap;
        for (int k = 0; k < static_cast<int>(d_job.carriers); k++) {
            const int rival = rival_of(u, k);
            if (rival == nobody && d_time_sharings[k].winner == u)
                continue;
            const double price =
                rival == nobody ? 0
                                : std::max(d_bidders[rival].bid(k), 0.0) * (1 + outbid);
            if (self.bid(k) > price)
                heap.emplace_back(self.water_for(k, price), k);
        }
        self.set_water(water);
        std::make_heap(heap.begin(), heap.end(), std::greater());
        return heap;
    }

    /// Raises user u's water, winning one carrier after another, until it has its bits.
    void satisfy(int u)
    {
        bidder& self = d_bidders[u];
        const double wanted = d_job.wants[u].bits;
        std::vector<int> own, shared;
        for (int k = 0; k < static_cast<int>(d_job.carriers); k++)
            if (const time_sharing& t = d_time_sharings[k]; t.winner == u || t.loser == u)
                (t.loser == nobody ? own : shared).push_back(k);
        auto heap = within_reach(u, own);
        // It has to win its part of a shared carrier anew.
        for (const int k : shared)
            take(rival_of(u, k), k, 1);

        double missing = wanted;
        for (; missing > 0; heap.pop_back()) {
            self.fill(own, wanted, heap.empty() ? highest_water : heap[0].first);
            missing = wanted - self.rate_on(own);
            if (missing < close_bits / 2 || heap.empty())
                break;
            std::pop_heap(heap.begin(), heap.end(), std::greater());
            const int k = heap.back().second;
            take(u,
                 k,
                 rival_of(u, k) == nobody ? 1 : std::min(missing / self.bits(k), 1.0));
            own.push_back(k);
            missing -= self.bits(k);
        }
        const bool is_sharing =
            !own.empty() && d_time_sharings[own.back()].time_share < 1;
        d_missing[u] = is_sharing ? 0 : missing;
    }

    int sole_user(int k) const
    {
        if (d_time_sharings[k].winner != nobody)
            return losers_bits(k) > winners_bits(k) ? d_time_sharings[k].loser
                                                    : d_time_sharings[k].winner;
        const auto is_drier = [&](const bidder& a, const bidder& b) {
            return a.depth(k) < b.depth(k);
        };
        return std::max_element(d_bidders.begin(), d_bidders.end(), is_drier) -
               d_bidders.begin();
    }

    const task& d_job;
    std::vector<bidder> d_bidders;
    std::vector<time_sharing> d_time_sharings;
    std::vector<double> d_missing; ///< Each user's demand less its rate.
};

} // namespace

owners wong(const task& job) { return auction(job).run(); }

} // namespace gr::aofdm::ofdma
