// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/protograph.h"

#include "design/graph.h"
#include "support/check.h"

#include <algorithm>
#include <numeric>

namespace gr::aofdm::design {
namespace {

constexpr int least_rows = 4, most_columns = 128;

/// Small blocks follow the channel closely. Large ones leave more room to avoid cycles.
int usual_rows(int n, int k)
{
    const double columns = std::clamp(n / 16.0, 12.0, n < 8192 ? 32.0 : 64.0);
    const auto rows = static_cast<int>(std::lround(columns * (n - k) / n));
    return std::max(rows, n - k < 100 ? least_rows : 6);
}

/// The size of block that divides n and k and is nearest to `ideal`, or 0.
int dividing_size(int n, int k, double ideal)
{
    const auto miss = [&](int z) { return std::abs(std::log(z / ideal)); };
    int best = 0;
    for (int z = 2; z <= (n - k) / least_rows; z++)
        if (n % z == 0 && k % z == 0 && (n - k) / z <= max_base_rows &&
            n / z <= most_columns && (!best || miss(z) < miss(best)))
            best = z;
    return best;
}

/// The variance of the bits' information within a block, near where a code would work.
double information_variance(const bit_gains& gains, int z, double rate)
{
    const double mean = soft_mean(limit_db(gains, rate) + 1, rate);
    double variance = 0;
    for (size_t first = 0; first < gains.size(); first += z) {
        double sum = 0;
        for (size_t bit = first; bit < first + z; bit++) {
            const double entropy = conditional_entropy()(gains[bit] * mean);
            sum += entropy;
            variance += entropy * entropy;
        }
        variance -= sum * sum / z;
    }
    return variance / static_cast<double>(gains.size());
}

struct placed_bit {
    int column; ///< Of the lifted matrix. A lower one wants a stronger place.
    bool is_message;
    std::vector<int> checks;
};

/// Cuts `check` in two, and joins the halves by a new parity bit.
void split(std::vector<placed_bit>& bits, int check, int new_check)
{
    int moved = 0, weakest = 0;
    for (placed_bit& bit : bits)
        for (int& own : bit.checks)
            if (own == check) {
                own = moved++ % 2 ? new_check : check;
                weakest = std::max(weakest, bit.column);
            }
    bits.push_back({ weakest, false, { check, new_check } });
}

} // namespace

block_layout
choose_layout(const bit_gains& gains, int k, std::optional<bool> quasi_cyclic)
{
    constexpr double most_variance = 0.012;
    const auto n = static_cast<int>(gains.size());
    const double rate = static_cast<double>(k) / n;
    bit_gains sorted = gains;
    std::sort(sorted.rbegin(), sorted.rend());

    const int rows = usual_rows(n, k);
    const double ideal = static_cast<double>(n - k) / rows;
    if (const int z = dividing_size(n, k, ideal); z > 0) {
        const bool suits =
            z < 2 * ideal && z > ideal / 2 &&
            information_variance(gains, z, rate) - information_variance(sorted, z, rate) <
                most_variance;
        if (quasi_cyclic.value_or(suits))
            return { z, (n - k) / z, k / z, true, gains };
    }
    const int z = std::max((n - k) / rows, 1);
    if (quasi_cyclic.value_or(false))
        refuse("a quasi-cyclic code needs a large common factor of n and k, which are ",
               n,
               " and ",
               k,
               "; try n = ",
               (rows + divide_up(k, z)) * z,
               " at rate ",
               divide_up(k, z),
               "/",
               rows + divide_up(k, z));
    return {
        z, rows, divide_up(k, z), false, stretch(sorted, (rows + divide_up(k, z)) * z)
    };
}

fec::code_definition place(const protograph& base,
                           const fec::lifted_graph& lifted,
                           const block_layout& layout,
                           const bit_gains& gains,
                           int k)
{
    const auto n = static_cast<int>(gains.size());
    const int64_t lifted_k = int64_t{ layout.message_columns } * layout.z;
    std::vector<placed_bit> bits;
    int column = 0;
    int64_t messages = 0;
    for (const auto& checks : lifted.expanded().transposed().rows) {
        const bool is_message = base.columns[column / layout.z].is_message;
        // The message bits that are too many are dropped at even spaces.
        if (!is_message || ++messages * k % lifted_k < k)
            bits.push_back({ column, is_message, checks });
        column++;
    }
    const int lifted_checks = layout.rows * layout.z, missing = n - k - lifted_checks;
    for (int added = 0; added < missing; added++)
        split(bits, added * lifted_checks / missing, lifted_checks + added);
    std::stable_sort(bits.begin(), bits.end(), [](const auto& a, const auto& b) {
        return a.column < b.column;
    });

    std::vector<int> places = descending_order(gains);
    if (layout.is_adjacent)
        std::iota(places.begin(), places.end(), 0);
    fec::sparse_matrix columns{ n - k, std::vector<std::vector<int>>(n) };
    std::vector<int> message;
    for (int i = 0; i < n; i++) {
        columns.rows[places[i]] = bits[i].checks;
        if (bits[i].is_message)
            message.push_back(places[i]);
    }
    return { columns.transposed(), message, {}, true };
}

} // namespace gr::aofdm::design
