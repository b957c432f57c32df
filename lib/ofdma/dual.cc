// SPDX-License-Identifier: GPL-3.0-or-later
// The dual function is convex, but has an edge wherever a carrier changes its mind, and
// users with like channels put many edges in one place. So carriers choose softly, at a
// temperature. Newton's method follows the minimum of that smooth function while the
// temperature falls.
#include "ofdma/automatic.h"
#include "ofdma/softmax_dual.h"
#include "support/numbers.h"

#include <Eigen/Cholesky>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::aofdm::ofdma {
namespace {

constexpr double cooling = 4;
constexpr double blur = 1e-3;    ///< The fraction of the cost that softness may hide.
constexpr double sharpest = 3e4; ///< A value over the temperature that floats resolve.
constexpr int most_stages = 30, most_steps = 25;
constexpr int everyone = -1;

enum feature { on_carriers, on_bits, on_power };

/// A limit on the sum of a feature. Its price is taken off the user's multipliers.
struct limit {
    int user;
    feature kind;
    double amount;
    double lowest, highest; ///< Of the price.
    double unit;            ///< About what one carrier adds to the sum.
};

/// The function slopes x + x curvature x / 2, on a box around 0.
struct quadratic {
    Eigen::MatrixXd curvature; ///< Symmetric, and positive definite but for rounding.
    Eigen::VectorXd slopes, lowest, highest;
};

/// Nearly its minimum: a variable that leaves the box is pinned to it for good.
Eigen::VectorXd lowest_point(quadratic model)
{
    while (true) {
        Eigen::VectorXd x = model.curvature.ldlt().solve(-model.slopes);
        bool is_inside = true;
        for (Eigen::Index i = 0; i < x.size(); i++) {
            const double pinned = std::clamp(
                std::isfinite(x[i]) ? x[i] : 0, model.lowest[i], model.highest[i]);
            if (pinned == x[i])
                continue;
            is_inside = false;
            model.slopes += pinned * model.curvature.col(i);
            model.curvature.row(i).setZero();
            model.curvature.col(i).setZero();
            model.curvature(i, i) = 1;
            model.slopes[i] = -pinned;
        }
        if (is_inside)
            return x;
    }
}

class smooth_dual
{
public:
    smooth_dual(const task& job, const std::vector<double>& typical_power)
        : d_job(job), d_power_units(typical_power), d_users(job.users())
    {
        for (int u = 0; u < job.users(); u++) {
            add_choices(u);
            add_limits(u);
        }
        if (job.shares_power())
            d_limits.push_back({ everyone,
                                 on_power,
                                 job.total_power / typical_power[0],
                                 0,
                                 unlimited,
                                 1 });
        start();
    }

    relaxation solve()
    {
        for (int stage = 0; stage < most_stages; stage++) {
            if (!settle(stage == 0))
                return { lambdas(), {}, true };
            if (is_sharp())
                break;
            cool();
        }
        return { lambdas(), rounded(), false };
    }

private:
    void add_choices(int u)
    {
        const loading::problem& channel = d_job.channels[u];
        softmax_user& user = d_users[u];
        const int largest = channel.bits_at(unlimited);
        for (int b = 1; b <= largest; b++)
            if (channel.levels[b] != unlimited) {
                user.sizes.push_back(static_cast<float>(b));
                user.levels.push_back(
                    static_cast<float>(channel.levels[b] / channel.levels[largest]));
            }
        user.most.assign(d_job.most[u].begin(), d_job.most[u].end());
        user.most.resize(padded(d_job.carriers));
        user.inverse.resize(user.most.size());
        const double scale = channel.levels[largest] / d_power_units[u];
        for (size_t k = 0; k < d_job.carriers; k++) // Squares must fit a float.
            user.inverse[k] = static_cast<float>(
                std::min(1e15, std::max(1e-9, scale / channel.cnr[k])));
    }

    void add_limits(int u)
    {
        const user_limits& wants = d_job.wants[u];
        const double largest = d_job.channels[u].bits_at(unlimited);
        const auto add = [&](feature kind, double amount, double low, double high) {
            d_limits.push_back(
                { u, kind, amount, low, high, kind == on_bits ? largest : 1 });
        };
        if (d_job.aim != goal::max_rate)
            add(on_bits, wants.bits, -unlimited, unlimited);
        else if (wants.bits < largest * static_cast<double>(d_job.carriers))
            add(on_bits, wants.bits, 0, unlimited);
        if (wants.power != unlimited)
            add(on_power, wants.power / d_power_units[u], 0, unlimited);
        if (wants.most_carriers != any_number)
            add(on_carriers, wants.most_carriers, 0, unlimited);
        else if (wants.fewest_carriers > 0)
            add(on_carriers, wants.fewest_carriers, -unlimited, 0);
    }

    /// A temperature at which a typical carrier hesitates, and prices to suit it.
    void start()
    {
        for (int u = 0; u < d_job.users(); u++) {
            const multipliers m = objective_of(d_job, u);
            d_temperature = std::max(
                d_temperature,
                (m.per_bit - m.per_power * d_power_units[u] - m.per_carrier) / 16);
        }
        for (const limit& l : d_limits) {
            double price = 0;
            if (d_job.aim == goal::max_rate && l.kind == on_power)
                price = d_job.wants[std::max(l.user, 0)].weight;
            else if (d_job.aim == goal::min_power && l.kind == on_bits)
                price = -d_power_units[l.user];
            else if (d_job.aim == goal::min_bandwidth && l.kind == on_bits)
                price = -1 / l.unit;
            d_prices.push_back(price);
        }
    }

    /// The users that a limit is on.
    std::pair<int, int> span_of(const limit& l) const
    {
        return l.user == everyone ? std::pair{ 0, d_job.users() }
                                  : std::pair{ l.user, l.user + 1 };
    }

    std::vector<multipliers> lambdas() const
    {
        std::vector<multipliers> all(d_job.users());
        for (int u = 0; u < d_job.users(); u++)
            all[u] = objective_of(d_job, u);
        for (size_t i = 0; i < d_limits.size(); i++)
            for (auto [u, end] = span_of(d_limits[i]); u < end; u++)
                if (d_limits[i].kind == on_power)
                    all[u].per_power -= d_prices[i] / d_power_units[u];
                else
                    (d_limits[i].kind == on_bits ? all[u].per_bit : all[u].per_carrier) -=
                        d_prices[i];
        return all;
    }

    /// The expected product of two features of a user, summed over the carriers.
    double moment(int u, feature one, feature other) const
    {
        const auto& s = d_users[u].sums;
        const double table[3][3] = { { s.time_share, s.bits, s.power },
                                     { s.bits, s.bits_squared, s.bits_by_power },
                                     { s.power, s.bits_by_power, s.power_squared } };
        return table[one][other];
    }

    double moment(const limit& l, feature other) const
    {
        double total = 0;
        for (auto [u, end] = span_of(l); u < end; u++)
            total += moment(u, l.kind, other);
        return total;
    }

    /// Sets the height and the slopes at the present prices.
    void evaluate()
    {
        const auto all = lambdas();
        const auto cooled = [&](double value) {
            return static_cast<float>(std::clamp(value / d_temperature, -1e14, 1e14));
        };
        for (int u = 0; u < d_job.users(); u++) {
            d_users[u].per_carrier = cooled(all[u].per_carrier);
            d_users[u].per_bit = cooled(all[u].per_bit);
            d_users[u].per_power = cooled(all[u].per_power * d_power_units[u]);
        }
        softmax_choices(d_users, d_top, d_total);
        d_tops = std::reduce(d_top.begin(), d_top.end(), 0.0);
        d_softness = 0;
        for (size_t k = 0; k < d_total.size(); k += float_lanes)
            d_softness += std::log2(std::reduce(
                &d_total[k], &d_total[k] + float_lanes, 1.0, std::multiplies<double>()));
        d_height = d_tops + d_softness;
        d_slopes.clear();
        for (size_t i = 0; i < d_limits.size(); i++) {
            d_height += d_prices[i] / d_temperature * d_limits[i].amount;
            d_slopes.push_back(d_limits[i].amount - moment(d_limits[i], on_carriers));
        }
    }

    /// Each carrier's expected part in the sum of a limit.
    const float* parts_of(const limit& l)
    {
        if (l.user != everyone) {
            const softmax_user& user = d_users[l.user];
            return (l.kind == on_carriers ? user.time_share
                    : l.kind == on_bits   ? user.bits
                                          : user.power)
                .data();
        }
        d_all_power.assign(d_top.size(), 0);
        for (const softmax_user& user : d_users)
            for (size_t k = 0; k < d_all_power.size(); k++)
                d_all_power[k] += user.power[k];
        return d_all_power.data();
    }

    /// The limits whose price is not held at an end of its range.
    std::vector<size_t> movable() const
    {
        std::vector<size_t> found;
        for (size_t i = 0; i < d_limits.size(); i++)
            if (d_prices[i] !=
                (d_slopes[i] > 0 ? d_limits[i].lowest : d_limits[i].highest))
                found.push_back(i);
        return found;
    }

    /// In steps of the temperature. The curvature is the covariance of the sums.
    quadratic model_of(const std::vector<size_t>& moving)
    {
        const Eigen::VectorXd zeros = Eigen::VectorXd::Zero(moving.size());
        quadratic model{
            Eigen::MatrixXd(zeros.size(), zeros.size()), zeros, zeros, zeros
        };
        std::vector<const float*> parts;
        for (size_t i = 0; i < moving.size(); i++) {
            const limit& a = d_limits[moving[i]];
            parts.push_back(parts_of(a));
            for (size_t j = 0; j <= i; j++) {
                const limit& b = d_limits[moving[j]];
                const bool overlap = a.user == b.user || a.user == everyone;
                // The small excess keeps rounding errors from making it negative.
                const double own =
                    overlap ? moment(b, a.kind) * (i == j ? 1 + 3e-6 : 1) : 0;
                model.curvature(i, j) = model.curvature(j, i) =
                    ln2 * (own - dot(parts[i], parts[j], d_top.size()));
            }
            model.slopes[i] = d_slopes[moving[i]];
            model.lowest[i] = (a.lowest - d_prices[moving[i]]) / d_temperature;
            model.highest[i] = (a.highest - d_prices[moving[i]]) / d_temperature;
            // Free power would be spent without measure, so it gets cheaper by stages.
            if (a.kind == on_power && d_job.aim != goal::min_power &&
                model.lowest[i] < -0.01)
                model.lowest[i] *= 0.75;
        }
        return model;
    }

    /// Sets the prices to the model's minimum, and returns the step. Where the model is
    /// nearly straight, no value moves by much more than `d_reach` temperatures.
    Eigen::VectorXd move(const std::vector<size_t>& moving,
                         const std::vector<double>& from,
                         quadratic model)
    {
        for (size_t i = 0; i < moving.size(); i++) {
            const double unit = d_limits[moving[i]].unit;
            model.curvature(i, i) +=
                (std::abs(model.slopes[i]) + 0.01 * unit) * unit / d_reach;
        }
        Eigen::VectorXd step = lowest_point(std::move(model));
        for (size_t i = 0; i < moving.size(); i++) {
            double& price = d_prices[moving[i]];
            price = from[moving[i]] + step[i] * d_temperature;
            if (std::abs(price) < 1e-12 * std::abs(from[moving[i]]))
                price = 0; // Every range ends at 0, if anywhere.
        }
        return step;
    }

    /// Lowers the temperature, and moves the prices along the tangent of their path. A
    /// sum changes with the temperature as its covariance with the carriers' values.
    void cool()
    {
        aligned_floats values(d_top.size());
        for (const softmax_user& user : d_users) {
            const float a = user.per_carrier, b = user.per_bit, c = user.per_power;
            for (size_t k = 0; k < values.size(); k++)
                values[k] +=
                    a * user.time_share[k] + b * user.bits[k] + c * user.power[k];
        }
        const auto moving = movable();
        quadratic model = model_of(moving);
        for (size_t i = 0; i < moving.size(); i++) {
            const limit& l = d_limits[moving[i]];
            double covariance = -dot(parts_of(l), values.data(), values.size());
            for (auto [u, end] = span_of(l); u < end; u++)
                covariance += d_users[u].per_carrier * moment(u, l.kind, on_carriers) +
                              d_users[u].per_bit * moment(u, l.kind, on_bits) +
                              d_users[u].per_power * moment(u, l.kind, on_power);
            model.slopes[i] -= ln2 * covariance * (1 - 1 / cooling);
        }
        d_reach = 1000;
        move(moving, std::vector(d_prices), std::move(model));
        d_temperature /= cooling;
    }

    /// Takes a step that lowers the function, if it finds one.
    bool descend(const std::vector<size_t>& moving)
    {
        const quadratic model = model_of(moving);
        const auto from = d_prices;
        const double height = d_height, noise = 2e-7 * d_tops;
        for (int attempt = 0; attempt < 8; attempt++) {
            const auto step = move(moving, from, model);
            evaluate();
            double before = 0, after = 0, length = 0;
            for (size_t i = 0; i < moving.size(); i++) {
                before += model.slopes[i] * step[i];
                after += d_slopes[moving[i]] * step[i];
                length = std::max(length, std::abs(step[i]) * d_limits[moving[i]].unit);
            }
            if (after <= 0 || d_height <= height + 0.1 * before + noise) {
                if (after < 0.2 * before)
                    d_reach = std::min(d_reach * 3, 1e9);
                return true;
            }
            d_reach = std::min(d_reach, length) / 3;
        }
        d_prices = from;
        evaluate();
        return false;
    }

    bool is_settled(const std::vector<size_t>& moving) const
    {
        const double carriers = is_sharp() ? 0.03 : 0.2,
                     fraction = is_sharp() ? 2e-3 : 0.08;
        return std::all_of(moving.begin(), moving.end(), [&](size_t i) {
            const limit& l = d_limits[i];
            return std::abs(d_slopes[i]) <= carriers * l.unit + fraction * l.amount;
        });
    }

    bool is_sharp() const
    {
        return d_softness <= blur * std::abs(d_height - d_softness) ||
               *std::max_element(d_top.begin(), d_top.end()) * cooling > sharpest;
    }

    /// Finds the minimum at this temperature; or, if it `may_warm`, at one that is not
    /// far below the cost of a carrier. Returns false if there is none.
    bool settle(bool may_warm)
    {
        const bool has_demands = d_job.aim != goal::max_rate;
        d_reach = 32;
        evaluate();
        for (int step = 0; step < (may_warm ? 4 : 1) * most_steps; step++) {
            const auto moving = movable();
            if (is_settled(moving))
                return true;
            if (!descend(moving))
                break;
            const double mean_cost =
                (d_softness - d_height) / static_cast<double>(d_job.carriers);
            if (may_warm && mean_cost > 30 && d_temperature < 1e280) {
                if (has_demands && rule_out(d_job, lambdas()))
                    return false;
                d_temperature *= mean_cost / 12;
                evaluate();
            }
        }
        return !(has_demands && rule_out(d_job, lambdas()));
    }

    /// Each carrier goes to the user that is owed most, so that all get their time share.
    owners rounded() const
    {
        owners owner(d_job.carriers, nobody);
        std::vector<double> owed(d_job.users() + 1);
        for (size_t k = 0; k < owner.size(); k++) {
            double unused = 1, most = -unlimited;
            int chosen = d_job.users();
            for (int u = 0; u <= d_job.users(); u++) {
                const double time_share =
                    u < d_job.users() ? d_users[u].time_share[k] : unused;
                unused -= time_share;
                owed[u] += time_share;
                if (time_share > 1e-4 && owed[u] > most) {
                    most = owed[u];
                    chosen = u;
                }
            }
            owed[chosen]--;
            owner[k] = chosen < d_job.users() ? chosen : nobody;
        }
        return owner;
    }

    const task& d_job;
    const std::vector<double>& d_power_units;
    std::vector<softmax_user> d_users;
    std::vector<limit> d_limits; ///< One on everyone comes last.
    std::vector<double> d_prices, d_slopes;
    aligned_floats d_top, d_total, d_all_power;
    double d_temperature = 1e-300, d_reach = 0;
    /// Over the temperature: the function, and two of its terms.
    double d_height = 0, d_tops = 0, d_softness = 0;
};

} // namespace

relaxation relax(const task& job, const std::vector<double>& typical_power)
{
    return smooth_dual(job, typical_power).solve();
}

} // namespace gr::aofdm::ofdma
