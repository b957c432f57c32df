// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdma/search.h"
#include "ofdma/exchange.h"
#include "support/draws.h"


namespace gr::aofdm::ofdma {
namespace {

// In the units of `exchanges::work`.
constexpr int64_t work_to_polish = 500'000, work_to_repair = 100'000'000;

/// Hands a few carriers to other users, preferring moves that the prices mind little.
std::vector<int> kick(const task& job, exchanges& state, random_source& random)
{
    owners next = state.owner();
    std::vector<int> moved;
    for (int moves = 1 + draw(random, 3); moves > 0; moves--) {
        int carrier = none, taker = nobody;
        for (int draws = 1 + draw(random, 32); draws > 0; draws--) {
            const int k = draw(random, job.carriers);
            const int u = draw(random, job.users());
            if (u != next[k] && job.most[u][k] > 0 &&
                (carrier == none || state.regret(u, k) < state.regret(taker, carrier))) {
                carrier = k;
                taker = u;
            }
        }
        if (carrier != none) {
            next[carrier] = taker;
            moved.push_back(carrier);
        }
    }
    state.assign(next);
    return moved;
}

} // namespace

std::optional<owners>
search(const task& job, const prices& guide, const owners& start, double enough)
{
    exchanges state(job, guide, start);
    random_source random(1);
    const auto kick_and_descend = [&](double target, int64_t most_work) {
        const owners present = state.owner();
        const auto before = state.score();
        state.descend(target, most_work, kick(job, state, random));
        state.descend(target, most_work);
        auto outcome = std::pair{ state.total(), state.owner() };
        if (state.score() > before)
            state.assign(present);
        return outcome;
    };

    const auto pairs = static_cast<int64_t>(job.carriers) * job.users();
    state.descend(unlimited, work_to_repair);
    const int64_t repair_kicks = 20 * pairs;
    for (int kicks = 1; state.total().missing > 0; kicks++) {
        if (state.work() >= work_to_repair || kicks > repair_kicks)
            return {};
        for (int u = 0; u < job.users(); u++)
            state.stress(u, state.cost_of(u).missing > 0 ? 1.3 : 0.95);
        if (kicks % 4 == 0)
            state.widen();
        kick_and_descend(unlimited, work_to_repair);
    }

    const int64_t most_work = state.work() + work_to_polish;
    state.descend(enough, most_work + 30 * pairs);
    auto best = std::pair{ state.total(), state.owner() };
    for (int64_t left = 4 * pairs;
         left > 0 && best.first.cost > enough && state.work() < most_work;
         left--)
        if (auto outcome = kick_and_descend(enough, most_work);
            outcome.first.missing == 0 && outcome.first.cost < best.first.cost)
            best = std::move(outcome);
    return best.second;
}

} // namespace gr::aofdm::ofdma
