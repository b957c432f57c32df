// SPDX-License-Identifier: GPL-3.0-or-later
// Random choices that are the same on every platform.
#pragma once

#include "support/numbers.h"

#include <utility>
#include <vector>

namespace gr::aofdm {

/// In 0..count - 1.
inline int draw(random_source& random, size_t count)
{
    return static_cast<int>(random.next() % count);
}

/// The air format depends on this very order.
template <typename T>
void shuffle(std::vector<T>& values, random_source& random)
{
    for (size_t count = values.size(); count > 1; count--)
        std::swap(values[count - 1], values[draw(random, count)]);
}

} // namespace gr::aofdm
