# SPDX-License-Identifier: GPL-3.0-or-later
target_sources(gnuradio-aofdm PRIVATE
    allocator_block.cc
    block_tools.cc
    channel.cc
    channel_estimator.cc
    codec_block.cc
    deframer.cc
    demodulator.cc
    dictionary.cc
    fec_definitions.cc
    feedback_delay.cc
    frame_block.cc
    frame_tag.cc
    framer.cc
    ldpc_decoder.cc
    ldpc_encoder.cc
    loader.cc
    messages.cc
    modulator.cc
    qam_demapper.cc
    qam_mapper.cc)
