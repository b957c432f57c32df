// SPDX-License-Identifier: GPL-3.0-or-later
// On a shared budget, exchanges see only the price of power, and not that it runs out. So
// their result is loaded, and further moves are judged by loading them too.
#include "ofdma/load.h"
#include "ofdma/search.h"


namespace gr::aofdm::ofdma {
namespace {

/// Loadings, times their carriers.
constexpr size_t most_effort = 4096;

/// The user's value for carrier k. Where that is 0, what its smallest size would lose.
double signed_value(const task& job, const prices& guide, int user, size_t k)
{
    if (guide.values[user][k] > 0)
        return guide.values[user][k];
    const multipliers& m = guide.lambdas[user];
    for (int b = 1; b <= job.most[user][k]; b++)
        if (const double power = job.channels[user].power(k, b); power != unlimited)
            return m.per_bit * b + m.per_power * power;
    return -unlimited;
}

/// Gives `user` the carrier of another, or of nobody, that the prices mind least.
void hand_over(const task& job, const prices& guide, int user, owners& owner)
{
    double least = unlimited;
    int* chosen = nullptr;
    for (size_t k = 0; k < owner.size(); k++) {
        const double worth = owner[k] == nobody ? 0 : guide.values[owner[k]][k];
        const double regret = worth - signed_value(job, guide, user, k);
        if (owner[k] != user && regret < least) {
            least = regret;
            chosen = &owner[k];
        }
    }
    if (chosen)
        *chosen = user;
}

/// Gives each user its strongest unowned carriers, in case the loading can use them.
void add_spares(const task& job, owners& owner)
{
    for (int pick = 0; pick < 8 * job.users(); pick++) {
        const int user = pick % job.users();
        double strongest = 0;
        int* chosen = nullptr;
        for (size_t k = 0; k < owner.size(); k++)
            if (const double cnr = job.channels[user].cnr[k];
                owner[k] == nobody && job.most[user][k] > 0 && cnr > strongest) {
                strongest = cnr;
                chosen = &owner[k];
            }
        if (chosen)
            *chosen = user;
    }
}

} // namespace

solution
search_shared(const task& job, const prices& guide, solution start, double enough)
{
    solution best = std::move(start);
    size_t effort = 0;
    const auto improves = [&](owners owner) {
        add_spares(job, owner);
        effort += job.carriers;
        solution next = load(job, owner);
        const bool is_better = objective_value(job, next) > objective_value(job, best);
        if (is_better)
            best = std::move(next);
        return is_better;
    };

    improves(best.user);
    const double budget = -guide.lambdas[0].per_power * job.total_power;
    improves(*search(job, guide, best.user, budget + guide.bound * (1 - 1e-3)));
    for (int u = 0, failures = 0; failures < job.users() && effort < most_effort &&
                                  objective_value(job, best) < enough;
         u = (u + 1) % job.users()) {
        owners owner = best.user;
        failures++;
        for (int moves = 0; moves < 2; moves++) {
            hand_over(job, guide, u, owner);
            if (improves(owner))
                failures = 0;
        }
    }
    return best;
}

} // namespace gr::aofdm::ofdma
