// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/rate_control.h"

#include "link/deadline.h"
#include "link/report_tools.h"
#include "support/check.h"


namespace gr::aofdm::link {

rate_controller::rate_controller(phy::numerology shape, const loader_options& options)
    : d_shape(std::move(shape)), d_pacer(d_shape)
{
    set_options(options);
}

void rate_controller::set_options(const loader_options& options)
{
    const size_t carriers = d_shape.data_carriers().size();
    auto widths = widths_of(options.profile);
    if (!options.profile.empty() &&
        static_cast<size_t>(options.profile_carriers) != carriers)
        refuse("the profile is for ",
               options.profile_carriers,
               " data carriers, and the numerology has ",
               carriers);
    std::vector<std::shared_ptr<coded_loader>> loaders;
    for (const auto& choice :
         options.profile.empty() ? std::vector<loader_choice>(1) : options.profile)
        loaders.push_back(
            std::make_shared<coded_loader>(options, carriers, choice.tuning));
    d_loaders = std::move(loaders);
    d_widths = std::move(widths);
    d_options = options;
}

void rate_controller::learn(report csi)
{
    validate(csi, d_shape.data_carriers().size());
    if (d_options.reciprocal)
        forget_interference(csi);
    d_forecaster.add(csi);
}

coded_allocation rate_controller::update(report csi, int64_t delay)
{
    const auto began = clock::now();
    learn(std::move(csi));
    return allocate(static_cast<double>(delay), false, began);
}

coded_allocation rate_controller::allocate_at(double age)
{
    return allocate(age, true, clock::now());
}

coded_allocation
rate_controller::allocate(double delay, bool is_exact, clock::time_point began)
{
    auto& status = d_status;
    status.doppler_hz = d_forecaster.doppler().value_or(0) * d_options.sample_rate;
    status.deadline_seconds = deadline_seconds(status.doppler_hz);
    const bool has_profile = !d_options.profile.empty();
    const size_t index =
        has_profile ? pick_choice(d_options.profile, d_widths, status.deadline_seconds)
                    : 0;
    status.choice = has_profile ? d_options.profile[index]
                                : loader_choice{ { d_options.method, d_options.group } };

    const double age = delay + status.choice.seconds * d_options.sample_rate;
    const pace next = d_pacer.next(d_forecaster.doppler(), age, d_options.frame_symbols);
    const double start = is_exact ? delay : next.start(age);
    auto result = std::shared_ptr(d_loaders[index])
                      ->load(d_forecaster.predict(start, start + next.samples),
                             d_trim.db(),
                             next.open_symbols);
    result.plan.frame_symbols = next.frame_symbols;
    result.plan.training_period = next.training_period;
    d_trim.expect(result.expected_loss);

    if (!has_profile)
        status.choice.seconds =
            std::chrono::duration<double>(clock::now() - began).count();
    status.reports++;
    status.missed_deadlines += status.choice.seconds > status.deadline_seconds;
    status.trim_db = d_trim.db();
    return result;
}

void rate_controller::update(const outcome& result)
{
    if (d_options.fixed.empty())
        d_trim.add(result, d_options.target_loss);
}

} // namespace gr::aofdm::link
