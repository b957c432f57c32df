// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::aofdm {

/// The one `T` of the process. A program may link both of our libraries, and each has a
/// copy of the core, so the dynamic linker must join what users register with them.
/// It is never freed, since a flowgraph may still be running while the process exits.
template <typename T>
T& process_wide()
{
    static T& value = *new T;
    return value;
}

} // namespace gr::aofdm
