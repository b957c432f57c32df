// SPDX-License-Identifier: GPL-3.0-or-later
// What every block needs from the scheduler.
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/hier_block2.h>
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

/// Samples are processed in bites that stay in the cache.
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
    uint64_t count() const { return d_count; }

private:
    std::atomic<uint64_t> d_count = 0;
    uint64_t d_next_line = 1;
};

/// Wraps a message handler, so that a message that it throws on is logged and skipped.
/// An exception that reached the scheduler would leave the flowgraph hanging.
std::function<void(const pmt::pmt_t&)>
guarded(const gr::logger_ptr& logger,
        const pmt::pmt_t& port,
        std::function<void(const pmt::pmt_t&)> handler);

/// Whether an input of the block has ended, with just `unread` items in its buffer.
bool input_has_ended(gr::block& block, int unread = 0, int port = 0);

bool has_streams(const gr::block& block);

/// For `start`. unlock() clears the tags and the counters, but leaves items in the
/// buffers. Every later tag would then be read on the wrong item.
void discard_input(gr::block& block);

/// For `start`. In a loop, news that a sender has ended may come after the block's own
/// end. It would end the next run at once.
class stale_ends
{
public:
    void discard(gr::block& block);

private:
    bool d_has_run = false;
};

bool has_listener(gr::basic_block& block, const pmt::pmt_t& port);

/// Sleeps until a message or input arrives, or for so long.
void wait_for_news(gr::block& block, int milliseconds = 50);

/// Makes the message `port` of an inner `block` a port of `outer`.
///
/// The usual msg_connect leaves a hier block owning itself, so it is never freed. After
/// some hundred flowgraphs its buffers would use up the system's shared memory segments.
void expose_port(gr::hier_block2& outer,
                 const gr::basic_block_sptr& block,
                 const pmt::pmt_t& port,
                 bool is_input);

/// Each time a block's thread wakes costs as much as thousands of samples, and default
/// buffers make it wake often. This asks for output buffers of a better size.
void enlarge_buffers(gr::block& block);

} // namespace gr::aofdm
