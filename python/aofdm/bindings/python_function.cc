// SPDX-License-Identifier: GPL-3.0-or-later
#include "python_function.h"

#include "blocks/runtime.h"
#include "support/process_wide.h"

#include <gnuradio/top_block.h>

#include <atomic>
#include <future>
#include <set>
#include <thread>

namespace gr::aofdm::bindings {
namespace {

using namespace std::chrono_literals;

struct running_calls {
    std::atomic<bool> python_is_exiting = false;
    std::atomic<int> count = 0;
    std::atomic<int> functions_held = 0;
    std::set<unsigned long> threads; ///< Under the GIL.
};

running_calls& calls() { return process_wide<running_calls>(); }

/// An exiting Python ends any thread that asks for the GIL, by unwinding its stack. The
/// Python objects on that would be freed without the GIL, so the thread stops here.
struct halt_if_python_has_exited {
    ~halt_if_python_has_exited()
    {
        while (!Py_IsInitialized())
            std::this_thread::sleep_for(1h);
    }
};

int release(void* object)
{
    Py_DECREF(static_cast<PyObject*>(object));
    return 0;
}

/// In a thread of its own, which `calls` has counted.
void enter_python(const std::function<void()>& work)
{
    const py::gil_scoped_acquire locked;
    const auto id = calls().threads.insert(PyThread_get_thread_ident()).first;
    const auto leave = [&](void*) { calls().threads.erase(id); };
    const std::unique_ptr<void, decltype(leave)> guard(&calls(), leave);
    try {
        work();
    } catch (const py::error_already_set& error) { // It would need the GIL to be freed.
        throw std::runtime_error(error.what());
    }
}

/// A function that we hold keeps its script's variables alive, so Python never stops
/// the flowgraphs among them. One that outlives GNU Radio's block registry may abort.
void stop_flowgraphs()
{
    const py::object kind = py::module::import("gnuradio.gr").attr("top_block");
    auto* const type = reinterpret_cast<PyTypeObject*>(kind.ptr());
    for (const py::handle object : py::module::import("gc").attr("get_objects")()) {
        if (!PyObject_TypeCheck(object.ptr(), type) || !py::hasattr(object, "_impl"))
            continue;
        const auto graph = object.attr("_impl").cast<top_block_sptr>();
        std::packaged_task<void()> stop([graph] {
            graph->stop();
            graph->wait();
        });
        const auto stopped = stop.get_future();
        std::thread(std::move(stop)).detach();
        without_gil([&] { stopped.wait_for(2s); }); // A block may be stuck.
    }
}

/// Python's exit is safe only once no call is in progress. Those that take long are
/// interrupted; one that still goes on is asleep, and is left so.
void end_calls()
{
    calls().python_is_exiting = true;
    for (int tries = 0; tries < 100 && calls().count > 0; tries++) {
        for (const auto thread : calls().threads)
            if (tries == 50)
                PyThreadState_SetAsyncExc(thread, PyExc_SystemExit);
        without_gil([] { std::this_thread::sleep_for(5ms); });
    }
    if (calls().functions_held > 0)
        stop_flowgraphs();
}

} // namespace

python_function::python_function(const py::function& function)
    : d_function(function.inc_ref().ptr(), [](PyObject* object) {
          calls().functions_held--;
          if (!calls().python_is_exiting)
              PyGILState_Check() ? release(object) : Py_AddPendingCall(release, object);
      })
{
    calls().functions_held++;
}

void python_function::run(std::function<void(const caller&)> work) const
{
    const caller call = [function = d_function](const py::tuple& arguments) {
        PyObject* result = [&] {
            const halt_if_python_has_exited guard;
            return PyObject_CallObject(function.get(), arguments.ptr());
        }();
        if (!result)
            throw py::error_already_set();
        return py::reinterpret_steal<py::object>(result);
    };
    if (PyGILState_GetThisThreadState()) {
        const py::gil_scoped_acquire locked;
        return work(call);
    }

    const auto done = std::make_shared<std::promise<void>>();
    auto result = done->get_future();
    calls().count++;
    if (calls().python_is_exiting)
        calls().count--;
    else
        std::thread([done, call, work = std::move(work)] {
            try {
                enter_python([&] { work(call); });
                done->set_value();
            } catch (const std::exception&) {
                done->set_exception(std::current_exception());
            }
            calls().count--;
        }).detach();
    while (result.wait_for(200ms) == std::future_status::timeout)
        if (is_stopping())
            throw std::runtime_error("the flowgraph stopped before the method returned");
    result.get();
}

void python_function::watch_for_exit()
{
    py::module::import("atexit").attr("register")(py::cpp_function(&end_calls));
}

} // namespace gr::aofdm::bindings
