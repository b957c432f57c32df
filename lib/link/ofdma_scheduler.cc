// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ofdma_scheduler.h"

#include "link/report_tools.h"
#include "phy/code_rates.h"
#include "support/check.h"

#include <algorithm>

namespace gr::aofdm::link {
namespace {

constexpr int64_t rounds_until_silent = 6;

/// Fairness is over about this many frames.
constexpr double fair_rounds = 32;

} // namespace

ofdma_scheduler::ofdma_scheduler(phy::numerology numerology,
                                 const scheduler_options& options)
    : d_numerology(std::move(numerology)),
      d_users(in_range("users", options.users, 1, phy::max_users)),
      d_frame_length(d_numerology)
{
    set_options(options);
    d_status.states.assign(d_users.size(), "silent");
    d_status.rates.resize(d_users.size());
}

void ofdma_scheduler::set_options(const scheduler_options& options)
{
    if (static_cast<size_t>(options.users) != d_users.size())
        refuse("users can't change; give a user the weight 0 instead");
    coded_loading::validate(options);
    d_loader =
        coded_loading::coded_loader(options.loading, d_numerology.data_carriers().size());
    d_options = options;
}

void ofdma_scheduler::start_round()
{
    d_round++;
    for (size_t user = 0; user < d_users.size(); user++) {
        double& mean = d_users[user].mean_rate;
        // Time away earns no credit, so a user who returns doesn't shut the others out.
        if (!why_not_schedulable(user))
            mean += (d_status.rates[user] - mean) /
                    std::min<double>(++d_users[user].rounds_served, fair_rounds);
    }
}

void ofdma_scheduler::add(report csi, int64_t delay)
{
    user_context& m = d_users.at(csi.user);
    if (m.round == d_round)
        start_round();
    m.round = d_round;
    m.time = csi.time;
    m.delay = delay;
    d_now = csi.time + delay;
    if (d_options.loading.reciprocal)
        forget_interference(csi);
    m.channel.add(csi);
}

void ofdma_scheduler::add(const outcome& result)
{
    d_users.at(result.user).trim.add(result, d_options.loading.target_loss);
}

void ofdma_scheduler::set_backlog(const std::vector<int64_t>& bytes)
{
    for (size_t user = 0; user < d_users.size(); user++)
        d_users[user].backlog =
            user < bytes.size() ? static_cast<double>(bytes[user]) : 0;
}

/// Why a user gets nothing; null if it is to be served.
const char* ofdma_scheduler::why_not_schedulable(size_t user) const
{
    const user_context& m = d_users[user];
    if (coded_loading::entry_for(user, d_options.weights, 1) == 0 ||
        coded_loading::entry_for(user, d_options.rate_bits, 1) == 0)
        return "left";
    if (!m.round || d_round - *m.round > rounds_until_silent)
        return "silent";
    return m.backlog == 0 ? "idle" : nullptr;
}

std::vector<coded_loading::user_request>
ofdma_scheduler::requests_for(const std::vector<size_t>& users, const frame_timing& next)
{
    const bool is_fair = coded_loading::policy_named(d_options.policy) ==
                         coded_loading::policy::proportional_fair;
    const auto carriers = static_cast<double>(d_numerology.data_carriers().size());
    std::vector<coded_loading::user_request> requests;
    bool fills_a_frame = false;
    for (const size_t user : users) {
        user_context& m = d_users[user];
        // Receivers that started at different times count their samples differently.
        const double age = std::clamp<double>(
            d_now - m.time,
            m.delay,
            m.delay + next.before * static_cast<double>(d_round - *m.round + 1));
        const double start = next.start(age);
        coded_loading::user_request& c =
            requests.emplace_back(coded_loading::user_request{
                static_cast<int>(user),
                m.channel.predict(start, start + next.samples),
                m.trim.db(),
                coded_loading::entry_for(user, d_options.weights, 1) });
        c.weight /=
            is_fair ? m.mean_rate + 0.02 * carriers / static_cast<double>(users.size())
                    : 1;
        // Twice what waits leaves room for what comes in the meantime.
        if (const double useful = 16 * m.backlog / next.open_symbols; useful < carriers)
            c.most_bits = useful;
        else
            fills_a_frame = true;
    }
    for (coded_loading::user_request& c :
         requests) // Otherwise the frame had better be short.
        c.most_bits = fills_a_frame ? c.most_bits : loading::unlimited;
    return requests;
}

std::optional<coded_loading::coded_allocation> ofdma_scheduler::allocate()
{
    std::vector<size_t> users;
    std::optional<double> fastest;
    int64_t delay = 0;
    for (size_t user = 0; user < d_users.size(); user++) {
        const char* reason = why_not_schedulable(user);
        d_status.states[user] = reason ? reason : "waiting";
        d_status.rates[user] = 0;
        if (reason)
            continue;
        users.push_back(user);
        if (const auto doppler = d_users[user].channel.doppler(); doppler > fastest) {
            fastest = doppler;
            delay = d_users[user].delay;
        }
    }
    if (users.empty())
        return {};

    const frame_timing next = d_frame_length.next(
        fastest, static_cast<double>(delay), d_options.loading.frame_symbols);
    auto result = coded_loading::load_users(
        requests_for(users, next), d_options, *d_loader, next.open_symbols);
    auto& plan = result.plan;
    plan.frame_symbols = next.frame_symbols;
    plan.training_period = next.training_period;
    for (size_t k = 0; k < plan.bits.size(); k++)
        d_status.rates[plan.user[k]] += plan.bits[k];
    bool is_empty = true;
    for (size_t i = 0; i < users.size(); i++)
        if (double& rate = d_status.rates[users[i]]; rate > 0) {
            rate *= phy::rate_of(plan.users[users[i]]);
            d_status.states[users[i]] = "served";
            d_users[users[i]].trim.expect(result.losses[i]);
            is_empty = false;
        }
    d_status.shortfalls += !result.shortfall.empty();
    d_status.allocations += !is_empty;
    return is_empty ? std::nullopt
                    : std::optional<coded_loading::coded_allocation>(std::move(result));
}

} // namespace gr::aofdm::link
