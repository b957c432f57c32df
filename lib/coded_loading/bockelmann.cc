// SPDX-License-Identifier: GPL-3.0-or-later
#include "coded_loading/bockelmann.h"

#include "loading/hull.h"
#include "support/check.h"
#include "support/numbers.h"

#include <algorithm>
#include <tuple>
#include <utility>

namespace gr::aofdm::coded_loading {
namespace {

std::vector<mode> allowed_modes(const std::vector<double>& levels,
                                const bockelmann_options& options)
{
    const double margin = from_db(in_range("margin_db", options.margin_db, -100, 100));
    std::vector<mode> modes;
    for (mode each : modes_of(options.constraint_length, options.most_rate)) {
        const auto bits = static_cast<size_t>(each.bits);
        each.snr *= margin;
        if (levels.empty() || (bits < levels.size() && std::isfinite(levels[bits])))
            modes.push_back(each);
    }
    if (modes.empty())
        refuse("no mode is left: allow a constellation of 2, 4, 6, 8, 10 or 12 bits");
    return modes;
}

/// The coded bisection of the paper's Fig. 4.
class coded_bisection
{
public:
    coded_bisection(const loading::problem& channel, const std::vector<mode>& modes)
        : d_modes(modes), d_search({ channel.cnr, d_modes.levels, channel.mask })
    {
    }

    /// What all carriers together can carry, in `parts_of_a_bit`.
    int64_t most_parts() const { return d_search.most_bits() * d_modes.unit; }

    /// A mode for each carrier, for a target of at most `most_parts()`. They exceed it by
    /// less than one step of a hull, and no modes carry as much with less power.
    std::vector<mode> run(int64_t target_parts) const
    {
        const auto target = divide_up<int64_t>(target_parts, std::max(d_modes.unit, 1));
        auto [low, high] = d_search.bracket({ static_cast<double>(target) });
        // No price parts carriers that tie, as all do on a flat channel. So the steps
        // between the two ends are taken one by one.
        std::vector<std::tuple<double, size_t, int>> steps;
        for (size_t k = 0; k < low.bits.size(); k++) {
            const loading::hull& h = d_search.hull_of(k);
            for (size_t i = 0; h.sizes[i] < high.bits[k]; i++)
                if (h.sizes[i] >= low.bits[k])
                    steps.emplace_back(
                        h.prices[i] / d_search.channel().cnr[k], k, h.sizes[i + 1]);
        }
        std::sort(steps.begin(), steps.end());
        int64_t missing = target - low.total_bits();
        for (const auto& [price, k, units] : steps)
            if (missing > 0)
                missing -= units - std::exchange(low.bits[k], units);

        std::vector<mode> chosen;
        for (const int units : low.bits)
            chosen.push_back(d_modes.by_units[units]);
        return chosen;
    }

private:
    mode_levels d_modes;
    loading::price_bisection d_search;
};

class two_steps
{
public:
    two_steps(const loading::problem& channel,
              const std::vector<mode>& modes,
              int constraint_length)
        : d_channel(channel),
          d_codes(convolutional::family(constraint_length)),
          d_first(channel, modes)
    {
        for (const convolutional::code* c : d_codes) {
            std::vector<mode> own;
            std::copy_if(modes.begin(),
                         modes.end(),
                         std::back_inserter(own),
                         [c](const mode& each) { return each.coding == c; });
            d_second.emplace_back(channel, own);
        }
    }

    /// With the code that carries most.
    int64_t most_parts() const
    {
        int64_t most = 0;
        for (const auto& second : d_second)
            most = std::max(most, second.most_parts());
        return most;
    }

    coded_solution run(int64_t target_parts) const
    {
        coded_solution result;
        result.local_modes = d_first.run(target_parts);
        const size_t outer =
            nearest_that_carries(below_mean(result.local_modes), target_parts);
        result.code = d_codes[outer]->name;

        int64_t parts = 0;
        for (const mode& each : d_second[outer].run(target_parts)) {
            const double cnr = d_channel.cnr[result.bits.size()];
            result.bits.push_back(each.bits);
            result.power.push_back(each.bits ? each.snr / cnr : 0);
            parts += each.parts;
        }
        result.message_bits = static_cast<double>(parts) / parts_of_a_bit;
        return result;
    }

private:
    /// The fastest code whose rate is at most the mean over the loaded carriers.
    size_t below_mean(const std::vector<mode>& local) const
    {
        int64_t loaded = 0, sum = 0;
        for (const mode& each : local)
            if (each.coding) {
                loaded++;
                sum += each.parts / each.bits;
            }
        size_t index = loaded ? d_codes.size() - 1 : 0;
        while (d_codes[index]->parts() * loaded > sum)
            index--;
        return index;
    }

    /// A mask or a largest constellation can leave a code too little room. Of two codes
    /// that are equally near, the slower is taken.
    size_t nearest_that_carries(size_t index, int64_t target_parts) const
    {
        for (size_t distance = 0;; distance++)
            for (const size_t other : { index - distance, index + distance })
                if (other < d_codes.size() &&
                    d_second[other].most_parts() >= target_parts)
                    return other;
    }

    const loading::problem& d_channel;
    std::vector<const convolutional::code*> d_codes;
    coded_bisection d_first;
    std::vector<coded_bisection> d_second;
};

coded_solution least_power_loading(const two_steps& loader, double bits)
{
    in_range("bits", bits, 0, 1e9);
    // A target such as 4/3 must not be rounded up past itself.
    const auto parts =
        static_cast<int64_t>(std::ceil(bits * parts_of_a_bit * (1 - loading::tolerance)));
    if (parts > loader.most_parts())
        throw loading::infeasible(
            text(bits,
                 " message bits don't fit: with one code these carriers carry at most ",
                 static_cast<double>(loader.most_parts()) / parts_of_a_bit));
    return loader.run(parts);
}

coded_solution most_bits_loading(const two_steps& loader, loading::demand wanted)
{
    loading::validate_budget(wanted.power);
    coded_solution best = loader.run(0);
    // The last target is the most that fits at all, which need not be whole.
    const int64_t most = loader.most_parts();
    int64_t low = 0, high = divide_up<int64_t>(most, parts_of_a_bit) + 1;
    while (high - low > 1) {
        const int64_t middle = (low + high) / 2;
        coded_solution next = loader.run(std::min(middle * parts_of_a_bit, most));
        if (wanted.allows(0, sum_of(next.power))) {
            low = middle;
            best = std::move(next);
        } else
            high = middle;
    }
    return best;
}

} // namespace

coded_solution bockelmann(const loading::problem& channel,
                          loading::demand wanted,
                          const bockelmann_options& options)
{
    loading::validate_channel(channel.cnr, channel.mask);
    if (wanted.is_for_bits() && wanted.power != loading::unlimited)
        refuse("give a target of bits or a budget of power, not both");
    const two_steps loader(
        channel, allowed_modes(channel.levels, options), options.constraint_length);
    return wanted.is_for_bits() ? least_power_loading(loader, wanted.bits)
                                : most_bits_loading(loader, wanted);
}

} // namespace gr::aofdm::coded_loading
