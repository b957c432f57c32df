// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/methods.h"

#include "design/density_evolution.h"
#include "support/check.h"
#include "support/draws.h"

#include <algorithm>
#include <numeric>

namespace gr::aofdm::design {
namespace {

/// For each degree from 2 on a weight, and then for each a key that orders the bands. All
/// are in 0..1.
using genes = std::vector<double>;

struct band {
    int degree;
    double end; ///< As a fraction of the bits, from the strongest on.
};

/// Tilts the weights towards high or low degrees, until they give the code its rate.
std::vector<band> bands_of(const genes& genome, double mean_degree)
{
    const size_t count = genome.size() / 2;
    std::vector<double> fractions(count);
    double total = 0;
    const auto is_dense_enough = [&](double tilt) {
        const double ratio = std::exp(tilt);
        double factor = 1, edges = total = 0;
        for (size_t i = 0; i < count; i++, factor *= ratio) {
            total += fractions[i] = (genome[i] * genome[i] + 1e-9) * factor;
            edges += fractions[i] * static_cast<double>(i + 2);
        }
        return edges >= mean_degree * total;
    };
    is_dense_enough(least_that(-20, 20, 1e-7, is_dense_enough));

    std::vector<band> bands;
    for (const int i : descending_order(genes(genome.begin() + count, genome.end())))
        bands.push_back(
            { i + 2, (bands.empty() ? 0 : bands.back().end) + fractions[i] / total });
    bands.back().end = 1;
    return bands;
}

/// The channel as stairs, from the strongest on: equation 13. None holds both message and
/// parity.
std::vector<bit_class> stairs_of(bit_gains gains, size_t k)
{
    constexpr double heights = 48;
    std::sort(gains.rbegin(), gains.rend());
    // Gains far above the weakest of the message are all as good as certain.
    const double top = std::min(gains[0], 30 * gains[k - 1]);
    const auto height = [&](size_t bit) {
        return std::floor(heights * std::sqrt(std::min(gains[bit] / top, 1.0)));
    };
    std::vector<bit_class> stairs;
    for (size_t first = 0, end = 0; first < gains.size(); first = end) {
        double sum = gains[end++];
        while (end < gains.size() && end != k && height(end) == height(first))
            sum += gains[end++];
        const auto width = static_cast<double>(end - first);
        stairs.push_back(
            { 0, sum / width, width / static_cast<double>(gains.size()), first < k });
    }
    return stairs;
}

std::vector<bit_class> overlay(const std::vector<bit_class>& stairs,
                               const std::vector<band>& bands)
{
    std::vector<bit_class> classes;
    double start = 0;
    for (const bit_class& stair : stairs) {
        const double end = start + stair.fraction;
        for (const auto& [degree, band_end] : bands)
            if (const double stop = std::min(end, band_end); stop > start) {
                classes.push_back({ degree, stair.gain, stop - start, stair.is_message });
                start = stop;
            }
    }
    return classes;
}

struct individual {
    genes genome;
    double cost;
};

/// Storn and Price's DE/rand/1/bin. `cost(member, bound)` may return anything above
/// `bound` for a member that costs more than that.
individual evolve(size_t length,
                  const std::function<double(const genes&, double)>& cost,
                  random_source& random,
                  const progress& report)
{
    constexpr int population = 40, generations = 400;
    constexpr double weight = 0.5, crossover = 0.9;
    std::vector<individual> all(population, { genes(length), 0 });
    for (individual& each : all) {
        std::generate(
            each.genome.begin(), each.genome.end(), [&] { return random.uniform(); });
        each.cost = cost(each.genome, highest_ebn0_db);
    }
    std::vector<int> others(population);
    std::iota(others.begin(), others.end(), 0);
    for (int generation = 0; generation < generations; generation++) {
        report(static_cast<double>(generation) / generations);
        for (individual& parent : all) {
            shuffle(others, random);
            const genes &base = all[others[0]].genome, &to = all[others[1]].genome,
                        &from = all[others[2]].genome;
            genes trial = parent.genome;
            const size_t surely = draw(random, length);
            for (size_t i = 0; i < length; i++)
                if (random.uniform() < crossover || i == surely) {
                    const double value = base[i] + weight * (to[i] - from[i]);
                    trial[i] = 1 - std::abs(1 - std::abs(value)); // Reflected into 0..1.
                }
            const double found = cost(trial, std::min(parent.cost, highest_ebn0_db));
            if (found <= parent.cost)
                parent = { trial, found };
        }
    }
    return *std::min_element(all.begin(), all.end(), [](const auto& a, const auto& b) {
        return a.cost < b.cost;
    });
}

} // namespace

profile optimise_profile(const std::vector<double>& gains,
                         const profile_request& wanted,
                         const progress& report)
{
    constexpr double backoff_db = 0.05;
    const int n = wanted.n, k = message_bits(n, wanted.rate);
    const bit_gains under = stretch(gains, n);
    require_live_bits(under, k);
    in_range("max_degree", wanted.max_degree, 3, max_bit_degree);
    in_range("iterations", wanted.iterations, 1, 1000);
    in_range("ebn0_db", wanted.ebn0_db.value_or(0), -2, highest_ebn0_db);

    const double rate = static_cast<double>(k) / n;
    const double usual_mean = std::min(4.0, wanted.max_degree - 0.5);
    const int check_degree = in_range(
        "at this rate and max_degree, check_degree",
        wanted.check_degree.value_or(static_cast<int>(usual_mean / (1 - rate) + 0.25)),
        std::ceil(2 / (1 - rate)),
        std::min(std::floor(wanted.max_degree / (1 - rate)), 255.0));
    const double mean_degree = check_degree * (1 - rate);

    const auto stairs = stairs_of(under, k);
    const auto codes_of = [&](const genes& genome) {
        return ensemble{ overlay(stairs, bands_of(genome, mean_degree)),
                         { { check_degree, 1.0 } },
                         rate };
    };
    const size_t length = 2 * static_cast<size_t>(wanted.max_degree - 1);
    random_source random(wanted.seed);
    const double split = !wanted.counts_errors ? 1 : wanted.ebn0_db ? 0 : 0.7;
    individual best{};
    if (split > 0) {
        const auto threshold = [&](const genes& genome, double bound_db) {
            return threshold_db(codes_of(genome), bound_db);
        };
        best = evolve(length, threshold, random, part_of(report, 0, split));
        if (std::isinf(best.cost))
            refuse("no profile has a threshold on this channel; lower the rate");
    }
    if (split < 1) {
        const double ebn0_db = wanted.ebn0_db.value_or(best.cost - backoff_db);
        const auto errors = [&](const genes& genome, double /* bound */) {
            return message_error_rate(codes_of(genome), ebn0_db, wanted.iterations);
        };
        best = evolve(length, errors, random, part_of(report, split, 1));
    }

    profile result{ std::vector<int>(n), std::vector<bool>(n), check_degree };
    const auto bands = bands_of(best.genome, mean_degree);
    auto here = bands.begin();
    int rank = 0;
    for (const int bit : descending_order(under)) {
        while (here->end * n < rank + 0.5)
            here++;
        result.degrees[bit] = here->degree;
        result.is_message[bit] = rank++ < k;
    }
    return result;
}

} // namespace gr::aofdm::design
