// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdma/user_power_table.h"
#include "loading/hull.h"

#include <algorithm>

namespace gr::aofdm::ofdma {
namespace {

/// to[i + shift] = min(to[i + shift], from[i] + power), where both are in the table.
void merge_shifted(const double* from, int shift, double power, double* to, int width)
{
    const int first = std::max(shift, 0), end = std::min(width + shift, width);
#pragma omp simd
    for (int i = first; i < end; i++) {
        const double sum = from[i - shift] + power;
        to[i] = sum < to[i] ? sum : to[i];
    }
}

} // namespace

/// The carrier that is gained: b bits on it need levels[b] inverse.
struct user_power_table::gained_carrier {
    const double* levels;
    double inverse;
    int most;

    double power(int bits) const { return levels[bits] * inverse; }
};

user_power_table::user_power_table(const task& job,
                                   int user,
                                   const user_limits& wants,
                                   double power_price)
    : d_job(&job), d_user(user), d_wants(wants), d_power_price(power_price)
{
    d_wants.power = within_rounding(d_wants.power);
    const loading::problem& channel = job.channels[user];
    const int largest = channel.bits_at(unlimited);
    d_reach = channel.has_holes() ? 2 * largest : largest + 2;
    d_width = 2 * d_reach + 1;
}

std::vector<int> user_power_table::first_load() const
{
    const loading::problem part = d_job->part_of(d_user, d_carriers);
    std::vector<int> bits(part.size());
    if (d_power_price > 0) {
        const auto hulls = loading::hulls_of(part.levels);
        for (size_t i = 0; i < bits.size(); i++) {
            const loading::hull& h = hulls[d_job->most[d_user][d_carriers[i]]];
            bits[i] = h.size_at(d_wants.weight / d_power_price * part.cnr[i]);
        }
    } else if (d_wants.power != unlimited) {
        bits = loading::along_hulls(part, { unlimited, d_wants.power });
    }
    if ((d_power_price == 0 && d_wants.power == unlimited) || sum_of(bits) > d_wants.bits)
        bits = loading::along_hulls(part, { static_cast<double>(d_wants.bits) });
    return bits;
}

void user_power_table::assign(std::vector<int> carriers)
{
    d_carriers = std::move(carriers);
    d_bits = d_carriers.empty() ? std::vector<int>() : first_load();
    d_total = sum_of(d_bits);
    d_before.assign((d_carriers.size() + 1) * d_width, unlimited);
    d_before[d_reach] = 0;
    for (size_t i = 0; i < d_carriers.size(); i++)
        extend(&d_before[i * d_width], i, &d_before[(i + 1) * d_width]);
    d_after.clear();
}

void user_power_table::extend(const double* from, size_t index, double* to) const
{
    const loading::problem& channel = d_job->channels[d_user];
    const int k = d_carriers[index];
    for (int b = 0; b <= d_job->most[d_user][k]; b++)
        if (channel.levels[b] != unlimited)
            merge_shifted(from, b - d_bits[index], channel.power(k, b), to, d_width);
}

user_power_table::curve user_power_table::without(int lost)
{
    const size_t count = d_carriers.size();
    if (lost == none)
        return { &d_before[count * d_width], d_total - d_reach };
    if (d_after.empty()) {
        d_after.assign(d_before.size(), unlimited);
        d_after[count * d_width + d_reach] = 0;
        for (size_t i = count - 1; i > 0; i--)
            extend(&d_after[(i + 1) * d_width], i, &d_after[i * d_width]);
        d_others.assign(count * d_width, unlimited);
        d_has_others.assign(count, false);
    }
    const size_t start = static_cast<size_t>(lost) * d_width;
    if (!d_has_others[lost])
        for (int i = 0; i < d_width; i++)
            if (const double power = d_before[start + i]; power != unlimited)
                merge_shifted(&d_after[start + d_width],
                              i - d_reach,
                              power,
                              &d_others[start],
                              d_width);
    d_has_others[lost] = true;
    return { &d_others[start], d_total - d_bits[lost] - d_reach };
}

double
user_power_table::least(const curve& rest, const gained_carrier& extra, int bits) const
{
    const int index = bits - rest.first;
    double best = unlimited;
    for (int b = std::max(index - d_width + 1, 0); b <= std::min(index, extra.most); b++)
        best = std::min(best, rest.power[index - b] + extra.power(b));
    return best;
}

double user_power_table::power_for(int bits) const
{
    const int index = bits - d_total + d_reach;
    return index < 0 || index >= d_width ? unlimited
                                         : d_before[d_carriers.size() * d_width + index];
}

int user_power_table::most_bits(const curve& rest, const gained_carrier& extra) const
{
    const double limit = std::min(d_wants.power, std::numeric_limits<double>::max());
    int most = 0;
    for (int b = 0, i = d_width - 1; b <= extra.most; b++) {
        if (extra.levels[b] == unlimited)
            continue;
        i = std::min(i, d_wants.bits - rest.first - b);
        while (i >= 0 && rest.power[i] + extra.power(b) > limit)
            i--;
        if (i < 0)
            break;
        most = std::max(most, rest.first + i + b);
    }
    return most;
}

double user_power_table::priced(const curve& rest, const gained_carrier& extra) const
{
    double best = 0, best_rest = unlimited;
    for (int b = extra.most, i = 0; b >= 0; b--) {
        for (; i < d_width && rest.first + i + b <= d_wants.bits; i++)
            best_rest = std::min(best_rest,
                                 d_power_price * rest.power[i] -
                                     d_wants.weight * (rest.first + i));
        best = std::min(best,
                        best_rest + d_power_price * extra.power(b) - d_wants.weight * b);
    }
    return best;
}

user_cost user_power_table::with(int gained, int lost)
{
    const loading::problem& channel = d_job->channels[d_user];
    const int most = gained == none ? 0 : d_job->most[d_user][gained];
    const gained_carrier extra{ channel.levels.data(),
                                most ? 1 / channel.cnr[gained] : 0,
                                most };
    const curve rest = without(lost);
    if (d_power_price > 0)
        return { priced(rest, extra) };

    int bits = d_wants.bits;
    double power = least(rest, extra, bits), spare = 0;
    if (power > d_wants.power || power == unlimited) {
        bits = most_bits(rest, extra);
        power = bits > 0 ? least(rest, extra, bits) : 0;
        for (int more = 1; more <= std::min(d_wants.bits - bits, d_reach / 2); more++)
            if (const double next = least(rest, extra, bits + more); next != unlimited) {
                spare = (d_wants.power - power) / (next - power);
                break;
            }
    }
    if (d_job->aim == goal::max_rate)
        return { -d_wants.weight * bits, 0, spare };

    const int count =
        static_cast<int>(d_carriers.size()) + (gained != none) - (lost != none);
    const double missing = d_wants.bits - bits - 0.9 * spare +
                           std::max(count - d_wants.most_carriers, 0) * d_reach;
    if (d_job->aim == goal::min_power)
        return { power, missing };
    return { static_cast<double>(count),
             missing,
             power > 0 ? 1 - power / d_wants.power : 0 };
}

} // namespace gr::aofdm::ofdma
