// SPDX-License-Identifier: GPL-3.0-or-later
#include "loading/methods.h"

#include "loading/exact.h"
#include "support/check.h"

namespace gr::aofdm::loading {
namespace {

struct method {
    const char* name;
    solution (*min_power)(const problem&, int);
    solution (*max_rate)(const problem&, double);
};

constexpr method methods[] = {
    { "auto", exact_min_power, exact_max_rate },
    { "exact", exact_min_power, exact_max_rate },
};

const method& find(const std::string& name)
{
    for (const auto& entry : methods)
        if (name == entry.name)
            return entry;
    refuse("method '", name, "' is unknown; choose from ", names_in(methods));
}

} // namespace

solution min_power(const problem& channel, int bits, const std::string& method)
{
    validate(channel);
    return find(method).min_power(channel, in_range("bits", bits, 0, 1e9));
}

solution max_rate(const problem& channel, double power, const std::string& method)
{
    validate(channel);
    validate_budget(power);
    return find(method).max_rate(channel, power);
}

std::vector<std::string> method_names(const std::string& goal)
{
    if (goal != "min_power" && goal != "max_rate")
        refuse("goal '", goal, "' is unknown; choose from min_power, max_rate");
    std::vector<std::string> names;
    for (const auto& entry : methods)
        names.emplace_back(entry.name);
    return names;
}

} // namespace gr::aofdm::loading
