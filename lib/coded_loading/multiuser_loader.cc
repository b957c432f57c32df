// SPDX-License-Identifier: GPL-3.0-or-later
#include "coded_loading/multiuser_loader.h"

#include "coded_loading/level_loading.h"
#include "coded_loading/power_rounding.h"
#include "ofdma/methods.h"
#include "phy/code_rates.h"
#include "support/names.h"

#include <algorithm>
#include <numeric>
#include <tuple>

namespace gr::aofdm::coded_loading {
namespace {

constexpr struct {
    const char* name;
    ofdma::goal aim;
} policies[] = {
    { "proportional_fair", ofdma::goal::max_rate },
    { "max_rate", ofdma::goal::max_rate },
    { "min_power", ofdma::goal::min_power },
    { "min_bandwidth", ofdma::goal::min_bandwidth },
};

ofdma::goal aim_of(const link::scheduler_options& options)
{
    return policies[static_cast<int>(policy_named(options.policy))].aim;
}

/// One allocation in the making.
class multiuser_loader
{
public:
    multiuser_loader(const std::vector<user_request>& requests,
                     const link::scheduler_options& options,
                     coded_loader& loader)
        : d_requests(requests),
          d_options(options),
          d_loader(loader),
          d_carriers(requests[0].channel.cnr.size())
    {
        int protection = 0;
        for (const user_request& c : requests) {
            d_margins.push_back(loader.margin_for(c.channel, c.trim_db));
            auto& user = d_users.emplace_back(
                loading::problem{ c.channel.cnr, {}, loader.mask() });
            for (double& ratio : user.cnr)
                ratio = std::min(ratio, highest_cnr);
            if (!options.power.empty())
                d_budget.power.push_back(entry_for(c.user, options.power, 0));
            protection = std::max(
                protection,
                map_protection_for(c.channel, options.loading.margin_db + c.trim_db));
        }
        if (options.power.empty())
            d_budget.total_power = static_cast<double>(d_carriers);
        auto& plan = d_result.plan;
        plan.map_protection = protection;
        plan.bits.resize(d_carriers);
        plan.power.resize(d_carriers);
        plan.user.resize(d_carriers);
        plan.users.resize(options.users);
        d_result.losses.resize(requests.size());
    }

    multiuser_allocation for_most_rate(int symbols)
    {
        const code_rate_entry& middle =
            d_loader.code_rates()[d_loader.code_rates().size() / 2];
        use(middle);
        ofdma::budget limits = d_budget;
        bool are_equal = true, are_capped = false;
        for (const user_request& c : d_requests) {
            are_equal = are_equal && c.weight == d_requests[0].weight;
            are_capped = are_capped || c.most_bits != loading::unlimited;
            limits.weights.push_back(c.weight);
            limits.most_bits.push_back(static_cast<int>(std::clamp<double>(
                c.most_bits / middle.rate, modulation::max_bits, 1e6)));
        }
        if (are_equal)
            limits.weights.clear();
        if (!are_capped)
            limits.most_bits.clear();

        const auto bands = bands_of(ofdma::max_rate(d_users, limits, d_options.method));
        for (size_t i = 0; i < bands.size(); i++) {
            if (bands[i].carriers.empty())
                continue;
            const user_request& c = d_requests[i];
            const auto own = d_loader.load_band(c.channel, bands[i], c.trim_db, symbols);
            if (!own.shortfall.empty())
                d_result.shortfall = text("for user ", c.user, ", ", own.shortfall);
            d_result.plan.users[c.user] = own.plan.users[0];
            d_result.losses[i] = own.expected_loss;
            for (size_t j = 0; j < bands[i].carriers.size(); j++)
                put(bands[i].carriers[j], c.user, own.plan.bits[j], own.plan.power[j]);
        }
        return d_result;
    }

    multiuser_allocation for_demands()
    {
        struct attempt {
            const code_rate_entry* code;
            ofdma::solution found;
            double missing, cost; ///< Less is better.
        };
        std::optional<attempt> best;
        for (const code_rate_entry& code : d_loader.code_rates()) {
            attempt next{ &code, {}, 0, 0 };
            next.found = meet_demands(code, next.missing);
            // Power decides between two that use as many carriers.
            next.cost = next.found.total_power();
            if (aim_of(d_options) == ofdma::goal::min_bandwidth)
                next.cost -=
                    1e9 * static_cast<double>(std::count(
                              next.found.bits.begin(), next.found.bits.end(), 0));
            if (!best ||
                std::tie(next.missing, next.cost) < std::tie(best->missing, best->cost))
                best = std::move(next);
        }
        if (best->missing > 0)
            d_result.shortfall =
                "the demands don't fit, so the users get the most bits in all, "
                "with none above its demand";
        for (size_t i = 0; i < d_requests.size(); i++) {
            d_result.plan.users[d_requests[i].user] = best->code->coding;
            d_result.losses[i] = d_margins[i].loss;
        }
        for (size_t k = 0; k < d_carriers; k++)
            if (const int owner = best->found.user[k]; owner != ofdma::nobody)
                put(k, d_requests[owner].user, best->found.bits[k], best->found.power[k]);
        if (best->found.total_power() > 0)
            fit_to_air(d_result.plan, d_loader.mask(), false);
        return d_result;
    }

private:
    void use(const code_rate_entry& code)
    {
        for (size_t i = 0; i < d_users.size(); i++)
            d_users[i].levels = levels_for(code, d_options.loading, d_margins[i].db);
    }

    void put(size_t carrier, int user, int bits, double power)
    {
        d_result.plan.user[carrier] = user;
        d_result.plan.bits[carrier] = bits;
        d_result.plan.power[carrier] = power;
    }

    /// The most that each may spend, if the total is dealt out as in `found`.
    std::vector<double> power_limits(const ofdma::solution& found) const
    {
        if (!d_budget.power.empty())
            return d_budget.power;
        std::vector<double> limits(d_users.size());
        const double scale = static_cast<double>(d_carriers) / found.total_power();
        for (size_t k = 0; k < d_carriers; k++)
            if (found.user[k] != ofdma::nobody)
                limits[found.user[k]] += scale * found.power[k];
        return limits;
    }

    /// A lower code rate may yet use a carrier that nobody got, so the nearest owner has
    /// it.
    std::vector<band> bands_of(const ofdma::solution& found) const
    {
        std::vector<band> bands(d_users.size());
        if (found.total_power() == 0)
            return bands;
        const auto limits = power_limits(found);
        for (size_t k = 0; k < d_carriers; k++) {
            int owner = ofdma::nobody;
            for (size_t distance = 0; owner == ofdma::nobody; distance++)
                for (const size_t near : { k - distance, k + distance })
                    if (near < d_carriers && found.user[near] != ofdma::nobody)
                        owner = found.user[near];
            bands[owner].carriers.push_back(k);
            bands[owner].power = limits[owner];
        }
        return bands;
    }

    /// Sets `missing` to the message bits of the demands that the result lacks.
    ofdma::solution meet_demands(const code_rate_entry& code, double& missing)
    {
        use(code);
        const auto& sizes = d_users[0].levels;
        int step = 0; // Every total of the allowed sizes is a multiple of it.
        for (size_t bits = 1; bits < sizes.size(); bits++)
            step = sizes[bits] == loading::unlimited
                       ? step
                       : std::gcd(step, static_cast<int>(bits));
        ofdma::budget limits = d_budget;
        const auto demand_of = [&](size_t i) {
            return entry_for(d_requests[i].user, d_options.rate_bits, 0);
        };
        for (size_t i = 0; i < d_users.size(); i++)
            limits.most_bits.push_back(
                step *
                static_cast<int>(std::ceil(demand_of(i) / code.rate / step - 1e-9)));

        // This tells quickly whether they fit; a search for the impossible takes long.
        auto most = ofdma::max_rate(d_users, limits);
        const auto got = most.bits_of_each(d_users.size());
        for (size_t i = 0; i < got.size(); i++)
            missing +=
                got[i] < limits.most_bits[i] ? demand_of(i) - got[i] * code.rate : 0;
        if (missing > 0)
            return most;
        try {
            auto found =
                aim_of(d_options) == ofdma::goal::min_power
                    ? ofdma::min_power(
                          d_users, { limits.most_bits, limits.power }, d_options.method)
                    : ofdma::min_bandwidth(d_users,
                                           { limits.most_bits, power_limits(most) },
                                           d_options.method);
            if (found.total_power() <= limits.total_power.value_or(HUGE_VAL) * (1 + 1e-9))
                return found;
        } catch (const ofdma::infeasible&) { // The method misses what is known to fit.
        }
        return most;
    }

    const std::vector<user_request>& d_requests;
    const link::scheduler_options& d_options;
    coded_loader& d_loader;
    const size_t d_carriers;
    ofdma::problem d_users;
    ofdma::budget d_budget;
    std::vector<coded_loader::margin> d_margins;
    multiuser_allocation d_result;
};

void validate_list(const char* name,
                   const std::vector<double>& list,
                   size_t users,
                   double lowest,
                   double highest)
{
    if (list.size() > 1 && list.size() != users)
        refuse(name, " has ", list.size(), " entries, but there are ", users, " users");
    for (const double value : list)
        in_range(name, value, lowest, highest);
}

} // namespace

policy policy_named(const std::string& name)
{
    return policy{ place_of("policy", name, policies) };
}

double entry_for(size_t user, const std::vector<double>& list, double otherwise)
{
    return list.empty() ? otherwise : list[list.size() > 1 ? user : 0];
}

void validate(const link::scheduler_options& options)
{
    const size_t users = in_range("users", options.users, 1, phy::max_users);
    validate_list("rate_bits", options.rate_bits, users, 0, 1e5);
    validate_list("weights", options.weights, users, 0, 1e6);
    validate_list("power", options.power, users, 1e-3, 1e5);
    const auto names = ofdma::method_names(aim_of(options));
    if (std::find(names.begin(), names.end(), options.method) == names.end())
        refuse("method '",
               options.method,
               "' is not one for ",
               options.policy,
               "; choose from ",
               joined(names));
    const bool has_demands = aim_of(options) != ofdma::goal::max_rate;
    if (has_demands == options.rate_bits.empty())
        refuse("the policy ",
               options.policy,
               has_demands ? " needs" : " takes no",
               " rate_bits");
    const bool has_weights = policy_named(options.policy) == policy::proportional_fair ||
                             std::any_of(options.weights.begin(),
                                         options.weights.end(),
                                         [](double w) { return w != 0 && w != 1; });
    if (has_weights &&
        (has_demands || (options.method != "auto" && options.method != "fdma")))
        refuse("proportional_fair, and weights other than 0 and 1, are for the most rate "
               "by auto or fdma");
    const link::loader_options& o = options.loading;
    if (!o.fixed.empty() || o.goal != "max_rate" || o.method != "auto" || o.group != 1 ||
        !o.profile.empty() || o.noise != link::loader_options().noise)
        refuse("the scheduler takes none of the loader's fixed, goal, method, group, "
               "noise and profile");
}

multiuser_allocation load_users(const std::vector<user_request>& requests,
                                const link::scheduler_options& options,
                                coded_loader& loader,
                                int symbols)
{
    multiuser_loader work(requests, options, loader);
    return aim_of(options) == ofdma::goal::max_rate ? work.for_most_rate(symbols)
                                                    : work.for_demands();
}

} // namespace gr::aofdm::coded_loading
