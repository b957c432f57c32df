# SPDX-License-Identifier: GPL-3.0-or-later
target_sources(aofdm-core PRIVATE
    acena.cc
    alone.cc
    automatic.cc
    dual.cc
    exchange.cc
    fdma.cc
    holding.cc
    hungarian.cc
    iterative_waterfill.cc
    load.cc
    methods.cc
    muenz.cc
    newton.cc
    pfletschinger.cc
    prices.cc
    search.cc
    search_shared.cc
    soft_choice.cc
    split_power.cc
    task.cc
    tdma.cc
    try_all.cc
    wong.cc
    xp.cc)
add_core_tests(qa_ofdma.cc)
