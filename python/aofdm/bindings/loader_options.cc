// SPDX-License-Identifier: GPL-3.0-or-later
// The loader's options, and its timings.
#include "bindings.h"

#include "link/deadline.h"
#include "link/link_adapter.h"
#include "phy/code_rates.h"

#include <chrono>
#include <numeric>

namespace gr::aofdm::bindings {
namespace {

link::loader_choice choice_from(const py::handle& choice)
{
    return { { choice.attr("method").cast<std::string>(),
               choice.attr("group").cast<int>(),
               choice.attr("precision_db").cast<double>(),
               choice.attr("instruction_set").cast<std::string>() },
             choice.attr("seconds").cast<double>(),
             choice.attr("loss").cast<double>() };
}

/// Takes a `deadline.Profile`, its file, or None.
void assign_profile(link::loader_options& options, const py::object& value)
{
    options.profile.clear();
    if (!py::bool_(value))
        return;
    const auto profile =
        py::module::import("gnuradio.aofdm.deadline").attr("Profile").attr("load")(value);
    options.profile_carriers = profile.attr("carriers").cast<int>();
    for (const auto& choice : profile.attr("choices"))
        options.profile.push_back(choice_from(choice));
}

/// Feeds each report to a loader in turn. Returns the seconds that each took, and the
/// message bits in a symbol that each got.
py::tuple time_loader(const phy::numerology& numerology,
                      const std::vector<link::report>& reports,
                      const py::kwargs& options)
{
    link::link_adapter controller(numerology, changed(link::loader_options(), options));
    std::vector<double> seconds, rates;
    for (const auto& csi : reports) {
        const auto began = std::chrono::steady_clock::now();
        const auto plan = controller.update(csi, 0).plan;
        seconds.push_back(
            std::chrono::duration<double>(std::chrono::steady_clock::now() - began)
                .count());
        rates.push_back(std::reduce(plan.bits.begin(), plan.bits.end()) *
                        phy::rate_of(plan.users[0]));
    }
    return py::make_tuple(to_array(seconds), to_array(rates));
}

} // namespace

void take_loader_options(keywords& read, link::loader_options& options)
{
    read.take("fixed", options.fixed);
    read.take("goal", options.goal);
    read.take("method", options.method);
    read.take("rate_bits", options.rate_bits);
    read.take("mode", options.mode);
    read.take("mask", options.mask, assign_list<double>);
    read.take("max_bits", options.max_bits);
    read.take("sizes", options.sizes, assign_list<int>);
    read.take("group", options.group);
    read.take("code", options.code, [](auto& name, const auto& code) {
        name = code_name(code);
    });
    read.take("code_rate", options.code_rate);
    read.take("levels", options.levels, assign_list<double>);
    read.take("margin_db", options.margin_db);
    read.take("target_loss", options.target_loss);
    read.take("use_outcomes", options.use_outcomes);
    read.take("frame_symbols", options.frame_symbols);
    read.take("noise", options.noise);
    read.take("reciprocal", options.reciprocal);
    read.take("sample_rate", options.sample_rate);
    read.take("profile", options, assign_profile);
}

link::loader_options changed(link::loader_options options, const py::kwargs& changes)
{
    keywords read(changes);
    take_loader_options(read, options);
    read.finish("the loader");
    return options;
}

py::dict to_dict(const link::loader_status& status)
{
    const auto& [tuning, seconds, loss] = status.choice;
    return py::dict("reports"_a = status.reports,
                    "doppler_hz"_a = status.doppler_hz,
                    "trim_db"_a = status.trim_db,
                    "method"_a = tuning.method,
                    "group"_a = tuning.group,
                    "precision_db"_a = tuning.precision_db,
                    "instruction_set"_a = tuning.instruction_set,
                    "is_optimal"_a = loss <= link::optimal_loss,
                    "seconds"_a = seconds,
                    "deadline_seconds"_a = status.deadline_seconds,
                    "missed_deadlines"_a = status.missed_deadlines);
}

void bind_loader_options(py::module& module)
{
    module.attr("receiver_loss_db") = coded_loading::receiver_loss_db;
    module.def("time_loader", &time_loader);
    module.def("loader_instruction_sets", &coded_loading::instruction_sets);
    module.def("deadline_seconds", &link::deadline_seconds, "doppler_hz"_a);
    module.def("pick_choice", [](const py::iterable& choices, double deadline) {
        std::vector<link::loader_choice> profile;
        for (const auto& choice : choices)
            profile.push_back(choice_from(choice));
        return link::pick_choice(profile, link::widths_of(profile), deadline);
    });
}

} // namespace gr::aofdm::bindings
