// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdma/methods.h"
#include "ofdma/softmax_dual.h"
#include "support/qa.h"

namespace gr::aofdm::ofdma {
namespace {

/// Calls `visit(weight, bits, power)` for each of the user's sizes on carrier k.
template <typename Visit>
void for_each_choice(const softmax_user& user, size_t k, Visit visit)
{
    for (size_t i = 0; i < user.sizes.size() && user.sizes[i] <= user.most[k]; i++) {
        const double bits = user.sizes[i], power = user.levels[i] * user.inverse[k];
        visit(std::exp2(user.per_carrier + user.per_bit * bits + user.per_power * power),
              bits,
              power);
    }
}

} // namespace

QA(softmax_choices_match_their_definition)
{
    constexpr size_t carriers = 48;
    random_source random(1);
    const auto draw = [&](double most) {
        return static_cast<float>(most * random.uniform());
    };
    std::vector<softmax_user> users(3);
    for (softmax_user& user : users) {
        user.sizes = { 1, 2, 4 };
        user.levels = { 1, 3, 15 };
        user.per_carrier = -draw(2);
        user.per_bit = 4 + draw(4);
        user.per_power = -1 - draw(1);
        for (size_t k = 0; k < carriers; k++) {
            user.inverse.push_back(draw(4));
            user.most.push_back(std::floor(draw(6)));
        }
    }
    std::vector<double> totals(carriers, 1);
    for (const softmax_user& user : users)
        for (size_t k = 0; k < carriers; k++)
            for_each_choice(user, k, [&](double w, double, double) { totals[k] += w; });

    qa::on_every_instruction_set([&] {
        aligned_floats top, total;
        softmax_choices(users, top, total);
        for (const softmax_user& user : users) {
            double expected[7] = {};
            for (size_t k = 0; k < carriers; k++) {
                CPPUNIT_ASSERT_DOUBLES_EQUAL(
                    1, total[k] * std::exp2(top[k]) / totals[k], 3e-4);
                double bits = 0, power = 0;
                for_each_choice(user, k, [&](double weight, double b, double p) {
                    const double terms[] = { 1, b, p, b * b, b * p, p * p };
                    for (int i = 0; i < 6; i++)
                        expected[i] += weight / totals[k] * terms[i];
                    bits += weight / totals[k] * b;
                    power += weight / totals[k] * p;
                });
                expected[6] += bits * power;
            }
            const auto& s = user.sums;
            const double got[] = { s.time_share,
                                   s.bits,
                                   s.power,
                                   s.bits_squared,
                                   s.bits_by_power,
                                   s.power_squared,
                                   dot(user.bits.data(), user.power.data(), carriers) };
            for (int i = 0; i < 7; i++)
                CPPUNIT_ASSERT_DOUBLES_EQUAL(1, got[i] / expected[i], 3e-4);
        }
    });
}

QA(an_unmet_demand_holds_what_is_possible)
{
    const problem users = { { { 1, 1 }, { 0, 1 }, {} },
                            { { 1, 1 }, { 0, 1, 3 }, {} },
                            { { 0, 1 }, { 0, 1, 3, 7 }, {} } };
    try {
        min_power(users, { { 0, 4, 3 } });
        CPPUNIT_FAIL("three carriers are needed");
    } catch (const unmet_demand& error) {
        CPPUNIT_ASSERT(error.is_impossible);
        CPPUNIT_ASSERT((error.possible.user == std::vector{ 1, 2 }));
        CPPUNIT_ASSERT((error.possible.bits == std::vector{ 2, 3 }));
    }
}

} // namespace gr::aofdm::ofdma
