// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/link_adapter.h"

#include "link/deadline.h"
#include "link/report_tools.h"
#include "support/check.h"


namespace gr::aofdm::link {

link_adapter::link_adapter(phy::numerology numerology, const loader_options& options)
    : d_numerology(std::move(numerology)), d_frame_length(d_numerology)
{
    set_options(options);
}

void link_adapter::set_options(const loader_options& options)
{
    const size_t carriers = d_numerology.data_carriers().size();
    auto widths = widths_of(options.profile);
    if (!options.profile.empty() &&
        static_cast<size_t>(options.profile_carriers) != carriers)
        refuse("the profile is for ",
               options.profile_carriers,
               " data carriers, and the numerology has ",
               carriers);
    std::vector<std::shared_ptr<coded_loading::coded_loader>> loaders;
    for (const auto& choice :
         options.profile.empty() ? std::vector<loader_choice>(1) : options.profile)
        loaders.push_back(std::make_shared<coded_loading::coded_loader>(
            options, carriers, choice.tuning));
    d_loaders = std::move(loaders);
    d_widths = std::move(widths);
    d_options = options;
}

void link_adapter::learn(report csi)
{
    validate(csi, d_numerology.data_carriers().size());
    if (d_options.reciprocal)
        forget_interference(csi);
    d_predictor.add(csi);
}

coded_loading::coded_allocation link_adapter::update(report csi, int64_t delay)
{
    const auto began = clock::now();
    learn(std::move(csi));
    return allocate(static_cast<double>(delay), false, began);
}

coded_loading::coded_allocation link_adapter::allocate_at(double age)
{
    return allocate(age, true, clock::now());
}

coded_loading::coded_allocation
link_adapter::allocate(double delay, bool is_exact, clock::time_point began)
{
    auto& status = d_status;
    status.doppler_hz = d_predictor.doppler().value_or(0) * d_options.sample_rate;
    status.deadline_seconds = deadline_seconds(status.doppler_hz);
    const bool has_profile = !d_options.profile.empty();
    const size_t index =
        has_profile ? pick_choice(d_options.profile, d_widths, status.deadline_seconds)
                    : 0;
    status.choice = has_profile ? d_options.profile[index]
                                : loader_choice{ { d_options.method, d_options.group } };

    const double age = delay + status.choice.seconds * d_options.sample_rate;
    const frame_timing next =
        d_frame_length.next(d_predictor.doppler(), age, d_options.frame_symbols);
    const double start = is_exact ? delay : next.start(age);
    auto result = std::shared_ptr(d_loaders[index])
                      ->load(d_predictor.predict(start, start + next.samples),
                             d_outer_loop.db(),
                             next.open_symbols);
    result.plan.frame_symbols = next.frame_symbols;
    result.plan.training_period = next.training_period;
    d_outer_loop.expect(result.expected_loss);

    if (!has_profile)
        status.choice.seconds =
            std::chrono::duration<double>(clock::now() - began).count();
    status.reports++;
    status.missed_deadlines += status.choice.seconds > status.deadline_seconds;
    status.trim_db = d_outer_loop.db();
    return result;
}

void link_adapter::update(const outcome& result)
{
    if (d_options.fixed.empty())
        d_outer_loop.add(result, d_options.target_loss);
}

} // namespace gr::aofdm::link
