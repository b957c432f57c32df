// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdma/exchange.h"

#include <algorithm>
#include <cmath>

namespace gr::aofdm::ofdma {
namespace {

/// What a whole spare bit is worth, against the user's smallest change in cost.
double spare_worth(const task& job, int user)
{
    return job.aim == goal::max_rate ? 0.5 * job.wants[user].weight : 0.01;
}

/// More than any allocation costs.
double highest_cost(const task& job)
{
    if (job.aim != goal::min_power)
        return static_cast<double>(job.carriers);
    double most = 0;
    for (int u = 0; u < job.users(); u++)
        for (size_t k = 0; k < job.carriers; k++)
            most = std::max(most, job.channels[u].power(k, job.most[u][k]));
    return std::min(most * static_cast<double>(job.carriers), loading::most_power);
}

} // namespace

exchanges::exchanges(const task& job, const prices& guide, const owners& start)
    : d_job(job),
      d_guide(guide),
      d_owner(start),
      d_takers(job.carriers),
      d_is_pinned(job.carriers),
      d_offers(std::max<size_t>(131072 / job.carriers / job.users() / job.users(), 1)),
      d_penalty(highest_cost(job)),
      d_shortest(job.carriers + 1, unlimited)
{
    for (int u = 0; u < job.users(); u++) {
        const double price = std::max(-guide.lambdas[u].per_power, 1e-300);
        d_users.push_back(
            { user_power_table(job, u, job.wants[u], job.shares_power() ? price : 0) });
    }
    d_owner.clear();
    assign(start);
}

user_cost exchanges::total() const
{
    user_cost sum;
    for (const user_state& user : d_users) {
        sum.cost += user.now.cost;
        sum.missing += user.now.missing;
    }
    return sum;
}

std::pair<double, double> exchanges::score() const
{
    double missing = 0, cost = 0;
    for (int u = 0; u < d_job.users(); u++) {
        const user_cost& now = d_users[u].now;
        missing += d_users[u].stress * now.missing;
        cost += now.cost - spare_worth(d_job, u) * now.spare;
    }
    return { missing, cost };
}

double exchanges::worth(int k) const
{
    return k == none || d_owner[k] == nobody ? 0 : d_guide.values[d_owner[k]][k];
}

double exchanges::change(const user_state& user, const user_cost& next) const
{
    return next.cost - user.now.cost -
           spare_worth(d_job, &user - d_users.data()) * (next.spare - user.now.spare) +
           d_penalty * user.stress * (next.missing - user.now.missing);
}

void exchanges::assign(const owners& next)
{
    // Entry 0 is for `nobody`.
    std::vector<bool> changes(d_users.size() + 1, d_owner.empty());
    for (size_t k = 0; k < d_owner.size(); k++)
        if (next[k] != d_owner[k])
            changes[next[k] + 1] = changes[d_owner[k] + 1] = true;
    d_owner = next;
    std::vector<std::vector<int>> lists(changes.size());
    for (size_t k = 0; k < next.size(); k++)
        if (changes[next[k] + 1])
            lists[next[k] + 1].push_back(static_cast<int>(k));
    d_work += static_cast<int64_t>(next.size());

    if (changes[0]) {
        d_unowned = offer(nobody, lists[0]);
        for (int& index : d_unowned)
            index = lists[0][index];
    }
    for (int u = 0; u < d_job.users(); u++)
        if (changes[u + 1])
            refresh(u, std::move(lists[u + 1]));
}

void exchanges::refresh(int u, std::vector<int> carriers)
{
    user_state& user = d_users[u];
    d_work += 1000 + static_cast<int64_t>(carriers.size()) * (100 + d_job.users());
    user.table.assign(std::move(carriers));
    user.now = user.table.with(none, none);
    // Spare power counts in a change, but the bases know of it only as part of a bit.
    user.slack = user.now.cost - d_guide.bases[u];
    if (d_job.aim == goal::max_rate)
        user.slack -= spare_worth(d_job, u) * user.now.spare;
    else if (d_job.aim == goal::min_bandwidth)
        user.slack += spare_worth(d_job, u) * (1 - user.now.spare);
    for (const int k : user.table.carriers())
        user.slack += d_guide.values[u][k];
    user.offered.clear();
}

std::vector<int> exchanges::offer(int giver, const std::vector<int>& carriers)
{
    for (const int k : carriers)
        d_takers[k].clear();
    std::vector<std::pair<double, int>> regrets;
    for (int u = 0; u < d_job.users(); u++) {
        regrets.clear();
        for (const int k : carriers)
            if (u != giver && d_job.most[u][k] > 0)
                regrets.emplace_back(regret(u, k), k);
        if (regrets.size() > d_offers) {
            std::partial_sort(regrets.begin(), regrets.begin() + d_offers, regrets.end());
            regrets.resize(d_offers);
        }
        for (const auto& [amount, k] : regrets)
            d_takers[k].push_back(u);
    }
    // The carriers that are worth least may be given up, even if nobody takes them.
    regrets.clear();
    for (const int k : carriers)
        regrets.emplace_back(worth(k), k);
    const auto last = regrets.begin() + std::min(d_offers, regrets.size());
    std::partial_sort(regrets.begin(), last, regrets.end());
    std::vector<int> indices;
    for (size_t i = 0; i < carriers.size(); i++)
        if (const int k = carriers[i];
            !d_takers[k].empty() || std::pair{ worth(k), k } <= last[-1])
            indices.push_back(static_cast<int>(i));
    return indices;
}

void exchanges::stress(int user, double factor)
{
    d_users[user].stress = std::clamp(d_users[user].stress * factor, 1.0, 1e3);
    d_users[user].offered.clear();
}

void exchanges::widen()
{
    if (d_offers >= d_job.carriers)
        return;
    d_offers *= 2;
    const owners present = std::move(d_owner);
    d_owner.clear();
    assign(present);
}

const double* exchanges::terms_for(int u, int gained)
{
    user_state& user = d_users[u];
    int& row = user.rows[gained + 1];
    if (row < 0) {
        row = static_cast<int>(user.terms.size());
        for (const int lost : user.offered)
            user.terms.push_back(change(user, user.table.with(gained, lost)) -
                                 (lost == none ? 0 : worth(user.table.carriers()[lost])));
        d_work += 12 * static_cast<int64_t>(user.offered.size());
    }
    return &user.terms[row];
}

void exchanges::reach(
    int previous, int giver, int carrier, double sum, int start, double ceiling)
{
    const bool closes = carrier == start;
    if (!(sum < (closes ? d_best.sum : std::min(ceiling, d_shortest[carrier + 1]))))
        return;
    if (carrier == none ? !closes : d_is_pinned[carrier])
        return;
    link next{ sum, carrier, giver, previous, d_links[previous].users };
    if (giver != nobody)
        next.users[giver] = true;
    if (closes) {
        d_best = next;
    } else {
        d_shortest[carrier + 1] = sum;
        d_links.push_back(next);
    }
}

void exchanges::extend(int index, int start, double ceiling)
{
    const link end = d_links[index];
    const int k = end.carrier, closer = start == none ? nobody : d_owner[start];
    const double sum = end.sum + worth(k);
    const auto pass_through = [&](int u) {
        const user_state& user = d_users[u];
        const double most_gain = user.slack + d_penalty * user.stress * user.now.missing;
        if (end.users[u] ||
            sum - (k == none ? 0 : d_guide.values[u][k]) - most_gain >= ceiling)
            return;
        const double* terms = terms_for(u, k);
        for (size_t i = 0; i < user.offered.size(); i++) {
            const int lost = user.offered[i];
            const int next = lost == none ? none : user.table.carriers()[lost];
            if (u != closer || next == start)
                reach(index, u, next, sum + terms[i], start, ceiling);
        }
        d_work += static_cast<int64_t>(user.offered.size());
    };

    if (k == none) {
        for (const int unowned : d_unowned)
            reach(index, nobody, unowned, 0, start, ceiling);
        for (int u = 0; u < d_job.users(); u++)
            pass_through(u);
        return;
    }
    if (start == none)
        reach(index, nobody, none, sum, start, ceiling);
    for (const int u : d_takers[k])
        pass_through(u);
    d_work += static_cast<int64_t>(d_takers[k].size()) + 2;
}

bool exchanges::improve_from(int start)
{
    // Any ring that helps can be entered so that all its partial sums are negative. A
    // chain from `none` can't, but it can gain no more than the distance to the bound.
    const auto before = score();
    const double least_gain = 1e-7 * std::abs(before.second);
    double ceiling = -least_gain;
    if (start == none) {
        ceiling = before.second - d_guide.bound + d_penalty * before.first + least_gain;
        if (d_job.shares_power())
            ceiling += d_guide.lambdas[0].per_power * d_job.total_power;
    }
    d_best.sum = -least_gain;
    d_best.previous = -1;
    d_links.assign(1, { 0, start, nobody, -1, {} });
    for (size_t i = 0; i < d_links.size() && i < 8 * d_job.carriers; i++)
        if (i == 0 || d_links[i].sum <= d_shortest[d_links[i].carrier + 1])
            extend(static_cast<int>(i), start, ceiling);
    for (const link& each : d_links)
        d_shortest[each.carrier + 1] = unlimited;
    if (d_best.previous < 0)
        return false;

    const owners present = d_owner;
    owners next = d_owner;
    for (const link* each = &d_best; each->previous >= 0; each = &d_links[each->previous])
        if (const int taken = d_links[each->previous].carrier; taken != none)
            next[taken] = each->giver;
    assign(next);
    const bool helps = score() < before; // The terms are only estimates.
    if (!helps)
        assign(present);
    return helps;
}

void exchanges::descend(double enough, int64_t most_work, const std::vector<int>& pinned)
{
    for (const int k : pinned)
        d_is_pinned[k] = true;
    const auto is_done = [&] {
        const user_cost sum = total();
        return d_work >= most_work || (sum.missing == 0 && sum.cost <= enough);
    };
    const auto try_from = [&](int start) {
        for (int u = 0; u < d_job.users(); u++)
            if (user_state& user = d_users[u]; user.offered.empty()) {
                user.offered = offer(u, user.table.carriers());
                user.offered.push_back(none);
                user.rows.assign(d_job.carriers + 1, -1);
                user.terms.clear();
            }
        return improve_from(start);
    };
    const int carriers = static_cast<int>(d_job.carriers);
    for (int k = 0, failures = 0; failures < carriers && !is_done();) {
        if (try_from(none))
            continue;
        for (failures = 0; failures < carriers && d_work < most_work; failures++) {
            k = (k + 1) % carriers;
            if (d_owner[k] != nobody && !d_takers[k].empty() && !d_is_pinned[k] &&
                try_from(k))
                break;
        }
    }
    for (const int k : pinned)
        d_is_pinned[k] = false;
}

} // namespace gr::aofdm::ofdma
