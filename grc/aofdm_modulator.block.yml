id: aofdm_modulator
label: AOFDM Modulator
category: '[Adaptive OFDM]/Stages'
flags: [python]

parameters:
-   id: numerology
    label: Numerology
    dtype: raw
    default: aofdm.Numerology()
    hide: part

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: complex

templates:
    imports: from gnuradio import aofdm
    make: aofdm.modulator(${numerology})

documentation: |-
    Adds preamble, header, map and pilots to the QAM Mapper's carriers, and goes to the time domain. The samples have an RMS of 0.25, and none is above 1.

    Each frame starts with a packet_len tag, which counts its samples.

file_format: 1
