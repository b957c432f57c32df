// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/methods.h"
#include "loading/algorithms.h"
#include "loading/groups.h"
#include "loading/levels.h"
#include "support/names.h"
#include "support/numbers.h"
#include "support/process_wide.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <mutex>

namespace gr::aofdm::loading {

/// A function is shared, so that whoever runs or frees one does so outside the lock.
struct users_methods {
    std::mutex mutex;
    std::map<std::pair<goal, std::string>, std::shared_ptr<custom_method>> functions;
    std::vector<std::pair<goal, std::string>> listed; ///< In the order of their arrival.
};

namespace {

solution fastest_exact(const problem& channel, demand wanted)
{
    return has_gap_levels(channel) ? count_exponents(channel, wanted)
                                   : exact(channel, wanted);
}

template <solution (*algorithm)(const problem&, double, int)>
solution at_fixed_size(const problem& channel, demand wanted)
{
    return algorithm(channel, wanted.power, static_cast<int>(wanted.bits));
}

enum holes : bool { no_holes, takes_holes };

struct method {
    std::string name;
    std::vector<goal> goals;
    holes sets;
    custom_method run;
    bool is_users = false;

    bool serves(goal aim) const
    {
        return std::count(goals.begin(), goals.end(), aim) > 0;
    }
};

const std::vector<method>& table()
{
    static const std::vector<goal> power = { goal::min_power }, rate = { goal::max_rate },
                                   ber = { goal::min_ber };
    static const std::vector<goal> both = { goal::min_power, goal::max_rate };
    static const auto& methods = *new std::vector<method>{
        // It outlives flowgraphs.
        { "auto", both, takes_holes, fastest_exact },
        { "exact", both, takes_holes, exact },
        { "hughes-hartogs", both, takes_holes, hughes_hartogs },
        { "heap-greedy", both, takes_holes, heap_greedy },
        { "bit-removal", both, takes_holes, bit_removal },
        { "krongold", both, takes_holes, krongold },
        { "campello", power, no_holes, campello },
        { "papandreou", power, no_holes, papandreou },
        { "subgroup-3db", power, no_holes, subgroup_3db },
        { "subgroup-3db-sorted", power, no_holes, subgroup_3db_sorted },
        { "chow", power, no_holes, chow },
        { "czylwik", power, no_holes, czylwik },
        { "czylwik-modified", power, no_holes, czylwik_modified },
        { "fischer-huber", power, no_holes, fischer_huber },
        { "s-gal", rate, takes_holes, s_gal },
        { "m-gal", rate, takes_holes, m_gal },
        { "leke", rate, no_holes, leke },
        { "wyglinski", rate, takes_holes, wyglinski },
        { "yu", rate, takes_holes, yu },
        { "auto", ber, takes_holes, at_fixed_size<siw> },
        { "iwf", ber, takes_holes, at_fixed_size<iwf> },
        { "siw", ber, takes_holes, at_fixed_size<siw> },
        { "isr", ber, takes_holes, at_fixed_size<isr> },
        { "equal-snr", ber, takes_holes, at_fixed_size<equal_snr> },
    };
    return methods;
}

constexpr const char* goal_names[] = { "min_power", "max_rate", "min_ber" };

std::optional<method> lookup(goal aim, const std::string& name)
{
    for (const auto& entry : table())
        if (entry.name == name && entry.serves(aim))
            return entry;
    auto& users = process_wide<users_methods>();
    const std::lock_guard lock(users.mutex);
    const auto found = users.functions.find({ aim, name });
    if (found == users.functions.end())
        return {};
    const auto run = [function = found->second](const problem& channel, demand wanted) {
        return (*function)(channel, wanted);
    };
    return method{ name, { aim }, takes_holes, run, true };
}

method find(goal aim, const std::string& name, const problem& channel)
{
    auto found = lookup(aim, name);
    if (found && found->sets == no_holes && channel.has_holes())
        throw infeasible(
            text("method '", name, "' can't skip constellations; 'auto' can"));
    if (found)
        return std::move(*found);
    refuse("method '",
           name,
           "' is not one for ",
           goal_names[static_cast<int>(aim)],
           "; choose from ",
           joined(method_names(aim)));
}

/// Completes what a user's method returned, and holds it to the problem.
void check_users(const problem& channel, goal aim, double budget, solution& result)
{
    const size_t count = aim == goal::min_ber ? result.power.size() : result.bits.size();
    if (count != channel.size() ||
        (!result.power.empty() && result.power.size() != count))
        refuse("it doesn't have one entry for each of ", channel.size(), " carriers");
    for (const int bits : result.bits)
        if (bits < 0 || bits >= static_cast<int>(channel.levels.size()) ||
            channel.levels[bits] == unlimited)
            refuse("the levels don't allow ", bits, " bits");
    if (result.power.empty())
        result.power = with_power(channel, result.bits).power;
    for (size_t k = 0; k < count; k++)
        in_range("a carrier's power",
                 result.power[k],
                 0,
                 std::min(mask_at(channel.mask, k) * (1 + 1e-9), most_power));
    // Like Wyglinski's, a method for the most bits may leave a carrier below its level.
    for (size_t k = 0; k < result.bits.size(); k++) {
        const double snr = result.power[k] * channel.cnr[k],
                     level = channel.levels[result.bits[k]];
        if (aim == goal::min_power ? snr < level * (1 - 1e-9) : snr == 0 && level > 0)
            refuse("carrier ", k, " has too little power for ", result.bits[k], " bits");
    }
    in_range("the total power", result.total_power(), 0, budget * (1 + 1e-9));
}

solution run(const problem& channel, goal aim, demand wanted, const std::string& name)
{
    const method chosen = find(aim, name, channel);
    solution result = chosen.run(channel, wanted);
    try {
        if (chosen.is_users)
            check_users(channel, aim, wanted.power, result);
    } catch (const std::invalid_argument& error) {
        refuse("the result of method '", name, "' is wrong: ", error.what());
    }
    return result;
}

solution solve_in_groups(const problem& channel, demand wanted, const approach& how)
{
    const problem merged = grouped(channel, how.group);
    const demand each = grouped(wanted, how.group);
    try {
        return ungroup(solve(merged, each, { how.method }), how.group);
    } catch (const infeasible& error) {
        throw infeasible(text(
            "counting each group of ", how.group, " as one carrier, ", error.what()));
    }
}

} // namespace

goal goal_named(const std::string& name)
{
    return goal{ place_of("goal", name, goal_names) };
}

solution solve(const problem& channel, demand wanted, const approach& how)
{
    validate(channel);
    if (how.group != 1)
        return solve_in_groups(channel, wanted, how);
    if (!wanted.is_for_bits()) {
        validate_budget(wanted.power);
        return run(channel, goal::max_rate, wanted, how.method);
    }

    if (wanted.power != unlimited)
        refuse("give a target of bits or a budget of power, not both");
    if (in_range("bits", wanted.bits, 0, 1e9) != std::floor(wanted.bits))
        refuse("bits is ", wanted.bits, ", not a whole number");
    solution result = run(channel, goal::min_power, wanted, how.method);
    const auto reached = static_cast<double>(result.total_bits());
    if (reached == wanted.bits)
        return result;
    const auto most = channel.most_bits();
    if (const int room = sum_of(most); wanted.bits > room)
        throw infeasible(
            text(wanted.bits,
                 " bits don't fit: ",
                 channel.size(),
                 channel.mask.empty() ? " carriers" : " carriers under this mask",
                 " carry at most ",
                 room));
    exact(channel, wanted); // If no method can, this says why.
    throw infeasible(text("method '",
                          how.method,
                          "' reaches ",
                          reached,
                          " bits, not ",
                          wanted.bits,
                          "; 'auto' does"));
}

solution min_ber(const problem& channel, double power, int bits, const approach& how)
{
    validate_channel(channel.cnr, channel.mask);
    validate_budget(power);
    in_range("bits", bits, 1, largest_constellation);
    if (how.group != 1)
        return ungroup(
            min_ber(grouped(channel, how.group), power / how.group, bits, { how.method }),
            how.group);
    solution result =
        run(channel, goal::min_ber, { static_cast<double>(bits), power }, how.method);
    result.bits.assign(channel.size(), bits);
    return result;
}

std::vector<std::string> method_names(goal aim)
{
    std::vector<std::string> names;
    for (const auto& entry : table())
        if (entry.serves(aim))
            names.push_back(entry.name);
    auto& users = process_wide<users_methods>();
    const std::lock_guard lock(users.mutex);
    for (const auto& [served, name] : users.listed)
        if (served == aim)
            names.push_back(name);
    return names;
}

bool has_method(goal aim, const std::string& name)
{
    return lookup(aim, name).has_value();
}

void require_usable(goal aim, const std::string& name, const problem& channel)
{
    find(aim, name, channel);
}

void register_method(goal aim, const std::string& name, custom_method function)
{
    for (const auto& entry : table())
        if (entry.name == name)
            refuse("'", name, "' is the name of a built-in method");
    auto held = std::make_shared<custom_method>(std::move(function));
    auto& users = process_wide<users_methods>();
    const std::lock_guard lock(users.mutex);
    users.functions[{ aim, name }].swap(held);
    if (!held && name.find(':') == std::string::npos)
        users.listed.emplace_back(aim, name);
}

void forget_method(goal aim, const std::string& name)
{
    auto& users = process_wide<users_methods>();
    std::unique_lock lock(users.mutex);
    const auto held = users.functions.extract({ aim, name });
    lock.unlock();
}

} // namespace gr::aofdm::loading
