# SPDX-License-Identifier: GPL-3.0-or-later
target_sources(aofdm-core PRIVATE
    allocation.cc
    block_coding.cc
    carrier_map.cc
    carrier_placement.cc
    code_rates.cc
    control_coding.cc
    detector.cc
    equaliser.cc
    fft.cc
    fragment.cc
    frame.cc
    frame_builder.cc
    frame_reader.cc
    frame_writer.cc
    front_end.cc
    header.cc
    motion_meter.cc
    motion_tracker.cc
    noise_estimate.cc
    numerology.cc
    payload_mapper.cc
    pilot_tracker.cc
    reassembler.cc
    sequences.cc
    smoother.cc
    symbol_reader.cc
    synchroniser.cc
    training.cc
    transmit_plan.cc)
add_core_tests(qa_format.cc qa_receiver.cc)
