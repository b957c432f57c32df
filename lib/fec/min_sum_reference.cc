// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/min_sum.h"

#include <algorithm>
#include <cmath>

namespace gr::aofdm::fec {
namespace {

int saturate(int value) { return std::clamp(value, -128, 127); }

/// A negative result means 1.
int quantise(float llr)
{
    if (std::isnan(llr))
        return 0;
    const float limit = fixed_point::limit;
    const float steps = std::clamp(-fixed_point::steps_per_llr * llr, -limit, limit);
    return static_cast<int>(steps + std::copysign(0.5F, steps));
}

int combine(int a, int b)
{
    const auto correction = [](int x) { return std::max(fixed_point::knee - x, 0) / 4; };
    return std::max(std::min(a, b) + correction(a + b) - correction(std::abs(a - b)), 0);
}

/// The columns of each row of H.
std::vector<std::vector<int>> rows_of(const ldpc_code& code)
{
    std::vector<std::vector<int>> rows;
    for (const auto& layer : code.layers)
        for (int i = 0; i < code.z; i++) {
            auto& row = rows.emplace_back();
            for (const auto& block : layer)
                row.push_back(block.column * code.z + (i + block.shift) % code.z);
        }
    return rows;
}

void update_check(const std::vector<int>& row, int* messages, std::vector<int>& totals)
{
    int smallest[4] = { 128, 128, 128, 128 };
    bool odd = false;
    for (size_t e = 0; e < row.size(); e++) {
        const int input = totals[row[e]] = saturate(totals[row[e]] - messages[e]);
        odd ^= input < 0;
        smallest[3] = std::abs(input);
        for (int i = 3; i > 0 && smallest[i] < smallest[i - 1]; i--)
            std::swap(smallest[i], smallest[i - 1]);
    }
    const int others = combine(smallest[1], smallest[2]);
    for (size_t e = 0; e < row.size(); e++) {
        const int input = totals[row[e]];
        const int size = std::min(
            std::abs(input) == smallest[0] ? others : combine(smallest[0], others),
            fixed_point::limit);
        totals[row[e]] = saturate(input + (odd != (input < 0) ? -size : size));
        messages[e] = totals[row[e]] - input;
    }
}

bool checks_hold(const std::vector<std::vector<int>>& rows,
                 const std::vector<int>& totals)
{
    const auto is_one = [&](int column) { return totals[column] < 0; };
    for (const auto& row : rows)
        if (std::count_if(row.begin(), row.end(), is_one) % 2)
            return false;
    return std::count(totals.begin(), totals.end(), 0) == 0;
}

} // namespace

decode_result min_sum_reference(const ldpc_code& code,
                                decoder_options options,
                                const float* llr,
                                uint8_t* message)
{
    const auto rows = rows_of(code);
    std::vector<int> totals(code.n());
    std::transform(llr, llr + code.n(), totals.begin(), quantise);
    std::vector<std::vector<int>> messages;
    messages.reserve(rows.size());
    for (const auto& row : rows)
        messages.emplace_back(row.size());

    int iterations = 0;
    for (; iterations < options.iterations; iterations++) {
        if (options.early_stop && checks_hold(rows, totals))
            break;
        for (size_t r = 0; r < rows.size(); r++)
            update_check(rows[r], messages[r].data(), totals);
    }
    for (int i = 0; i < code.k(); i++)
        message[i] = totals[i] < 0;
    return { checks_hold(rows, totals), iterations };
}

} // namespace gr::aofdm::fec
