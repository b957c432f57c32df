// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/option.h"

#include "support/names.h"

#include <algorithm>
#include <atomic>
#include <iostream>

namespace gr::aofdm {
namespace {

std::atomic<void (*)(const std::string&)> warning_handler =
    +[](const std::string& message) {
        std::cerr << "aofdm: warning: " << message << '\n';
    };

template <typename T>
void check_value(const option& row, const T& value)
{
    if constexpr (std::is_arithmetic_v<T>)
        if (row.lowest > -HUGE_VAL)
            in_range(row.name, value, row.lowest, row.highest);
}

void check_value(const option& row, const std::string& value)
{
    if (!row.choices.empty())
        place_of(row.name, value, row.choices);
}

template <typename T>
void check_value(const option& row, const std::optional<T>& value)
{
    if (value)
        check_value(row, *value);
}

void check_value(const option& row, const std::vector<double>& values)
{
    for (const double value : values)
        check_value(row, value);
}

/// Returns whether it differs from `usual`.
bool check_row(const option& row, const option& usual)
{
    return std::visit(
        [&](auto member) {
            if constexpr (std::is_pointer_v<decltype(member)>) {
                check_value(row, *member);
                return *member != *std::get<decltype(member)>(usual.member);
            } else {
                return member;
            }
        },
        row.member);
}

} // namespace

option& option::within(double low, double high)
{
    lowest = low;
    highest = high;
    return *this;
}

option& option::one_of(std::vector<std::string> all)
{
    choices = std::move(all);
    return *this;
}

option& option::flagged(const char* other)
{
    flag = other;
    return *this;
}

option& option::refused_by(names consumers)
{
    refusers = std::move(consumers);
    return *this;
}

option& option::ignored_by(names consumers)
{
    ignorers = std::move(consumers);
    return *this;
}

option& option::idle_if(bool condition, const char* reason)
{
    if (condition && !idle_because)
        idle_because = reason;
    return *this;
}

void check(const option_table& given, const option_table& defaults, const char* consumer)
{
    const auto is_among = [consumer](const option::names& consumers) {
        return std::count(consumers.begin(), consumers.end(), consumer) > 0;
    };
    std::vector<std::string> warnings; // A refusal makes them moot.
    for (size_t i = 0; i < given.size(); i++) {
        const option& row = given[i];
        if (!check_row(row, defaults[i]))
            continue;
        if (is_among(row.refusers))
            refuse(consumer, " takes no ", row.name);
        if (is_among(row.ignorers))
            warnings.push_back(text(row.name, " has no effect on ", consumer));
        else if (row.idle_because)
            warnings.push_back(text(row.name, " has no effect ", row.idle_because));
    }
    std::for_each(warnings.begin(), warnings.end(), warn);
}

void warn(const std::string& message) { warning_handler.load()(message); }

void set_warning_handler(void (*handler)(const std::string&))
{
    warning_handler = handler;
}

} // namespace gr::aofdm
