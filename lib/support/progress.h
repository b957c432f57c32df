// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <functional>

namespace gr::aofdm {

/// Is told often what fraction of the work is done. It may throw, to end the work.
using progress = std::function<void(double)>;

/// For a step that takes the work from `first` to `last`. `whole` must outlive it.
inline progress part_of(const progress& whole, double first, double last)
{
    return [&whole, first, last](double done) { whole(first + done * (last - first)); };
}

} // namespace gr::aofdm
