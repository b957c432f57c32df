// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdma/prices.h"
#include "ofdma/user_power_table.h"

#include <bitset>

namespace gr::aofdm::ofdma {

/// Who owns each carrier, and a search for better owners.
///
/// An exchange is a chain of different users, each of which takes a carrier from the
/// next. It is a ring, or else ends in users that only take or only give, or in unowned
/// carriers. Its effect is the sum of one term for each user, so good ones are found as
/// shortest paths. The prices say which are worth trying.
class exchanges
{
public:
    exchanges(const task& job, const prices& guide, const owners& start);

    const owners& owner() const { return d_owner; }
    const user_cost& cost_of(int user) const { return d_users[user].now; }
    user_cost total() const;

    /// What the search makes least, missing bits first. The second is the cost, less a
    /// little for spare power.
    std::pair<double, double> score() const;

    /// In steps of a few nanoseconds, so that effort can be limited without a clock.
    int64_t work() const { return d_work; }

    void assign(const owners& next);

    /// Makes exchanges until none helps, `work()` reaches `most_work`, or nothing is
    /// missing and the cost is at most `enough`. `pinned` carriers stay where they are.
    void descend(double enough, int64_t most_work, const std::vector<int>& pinned = {});

    /// Makes the user's missing bits count `factor` times as much.
    void stress(int user, double factor);

    /// Doubles the number of carriers that each user offers to each other one.
    void widen();

    /// What is lost at the prices if `user` takes carrier k.
    double regret(int user, int k) const { return worth(k) - d_guide.values[user][k]; }

private:
    struct user_state {
        user_power_table table;
        user_cost now = {};
        double stress = 1;
        double slack =
            0; ///< How far it is above the least that its carriers' values allow.
        std::vector<int> offered = {}; ///< Indices into its carriers, and `none`.
        /// For a carrier that it may take, where `terms` has one for each of `offered`.
        std::vector<int> rows = {};
        std::vector<double> terms = {};
    };

    /// The end of a chain, where `giver` has just let go of `carrier`.
    struct link {
        double sum;
        int carrier, giver, previous;
        std::bitset<most_users> users;
    };

    double worth(int k) const;
    double change(const user_state& user, const user_cost& next) const;
    void refresh(int user, std::vector<int> carriers);
    std::vector<int> offer(int giver, const std::vector<int>& carriers);
    const double* terms_for(int user, int gained);
    void extend(int index, int start, double ceiling);
    void
    reach(int previous, int giver, int carrier, double sum, int start, double ceiling);
    bool improve_from(int start);

    const task& d_job;
    const prices& d_guide;
    owners d_owner;
    std::vector<user_state> d_users;
    std::vector<int> d_unowned;             ///< Those that are offered.
    std::vector<std::vector<int>> d_takers; ///< To whom each carrier is offered.
    std::vector<bool> d_is_pinned;
    size_t d_offers;
    double d_penalty = 0; ///< For a missing bit.
    int64_t d_work = 0;

    std::vector<link> d_links;
    std::vector<double> d_shortest; ///< To each carrier, after one to `none`.
    link d_best{};
};

} // namespace gr::aofdm::ofdma
