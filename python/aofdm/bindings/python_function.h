// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bindings.h"

#include <functional>

namespace gr::aofdm::bindings {

/// A user's Python function, for any thread to call or to free.
///
/// A block's thread never enters Python itself. It waits for a thread that does, and
/// gives up when its flowgraph is stopped. So a flowgraph can be stopped, and Python can
/// exit, although the function never returns or another thread holds the GIL.
class python_function
{
public:
    /// Calls the function with these arguments.
    using caller = std::function<py::object(const py::tuple&)>;

    explicit python_function(const py::function& function);

    /// Runs `work` under the GIL. It must own all that it touches, as it may outlive this
    /// call. \throws what that throws; in a block's thread, as a C++ exception.
    void run(std::function<void(const caller&)> work) const;

    /// Once, when the module is imported.
    static void watch_for_exit();

private:
    std::shared_ptr<PyObject> d_function;
};

} // namespace gr::aofdm::bindings
