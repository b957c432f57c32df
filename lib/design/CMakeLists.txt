# SPDX-License-Identifier: GPL-3.0-or-later
target_sources(aofdm-core PRIVATE
    density_evolution.cc
    edge_growth.cc
    for_channel.cc
    gains.cc
    gaussian.cc
    graph.cc
    greedy_irregularity.cc
    hard_thresholds.cc
    lifting.cc
    limits.cc
    placement.cc
    profile.cc
    protograph_search.cc
    regular.cc
    simulation.cc
    triangular.cc
    wave.cc)
