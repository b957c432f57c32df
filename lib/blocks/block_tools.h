// SPDX-License-Identifier: GPL-3.0-or-later
// What every block needs: its ports, and a log for what goes wrong on them.
#pragma once

#include "blocks/runtime.h"

#include <gnuradio/io_signature.h>

#include <atomic>

namespace gr::aofdm {

namespace ports {
inline const pmt::pmt_t pdus = pmt::intern("pdus");
inline const pmt::pmt_t csi = pmt::intern("csi");
inline const pmt::pmt_t outcome = pmt::intern("outcome");
inline const pmt::pmt_t allocation = pmt::intern("allocation");
inline const pmt::pmt_t queue = pmt::intern("queue");
inline const pmt::pmt_t constellation = pmt::intern("constellation");
inline const pmt::pmt_t in = pmt::intern("in");
inline const pmt::pmt_t out = pmt::intern("out");
inline const pmt::pmt_t system = pmt::intern("system");
} // namespace ports

/// Samples are processed in chunks that stay in the cache.
inline constexpr int chunk_samples = 2048;

/// One stream of each of the `Items`.
template <typename... Items>
gr::io_signature::sptr streams()
{
    if constexpr (sizeof...(Items) == 0)
        return gr::io_signature::make(0, 0, 0);
    else
        return gr::io_signature::makev(
            sizeof...(Items), sizeof...(Items), { sizeof(Items)... });
}

template <typename Item>
gr::io_signature::sptr optional_stream()
{
    return gr::io_signature::make(0, 1, sizeof(Item));
}

/// Counts a kind of trouble. It logs the first ten cases, and then each tenfold count.
class rate_limited_log
{
public:
    void add(gr::logger& logger, const std::string& what);
    /// For a state that may last long: only a change counts, and an empty one is no
    /// trouble.
    void add_change(gr::logger& logger, const std::string& state);
    uint64_t count() const { return d_count; }

private:
    std::atomic<uint64_t> d_count = 0;
    uint64_t d_next_line = 1;
    std::string d_state;
};

/// Wraps a message handler, so that a message that it throws on is logged and skipped.
/// An exception that reached the scheduler would leave the flowgraph hanging.
std::function<void(const pmt::pmt_t&)>
guarded(const gr::logger_ptr& logger,
        const pmt::pmt_t& port,
        std::function<void(const pmt::pmt_t&)> handler);

bool has_listener(gr::basic_block& block, const pmt::pmt_t& port);

} // namespace gr::aofdm
