id: aofdm_qam_mapper
label: AOFDM QAM Mapper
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
    dtype: byte

outputs:
-   domain: stream
    dtype: complex

templates:
    imports: from gnuradio import aofdm
    make: aofdm.qam_mapper(${numerology})

documentation: |-
    Puts the LDPC Encoder's bits on the data carriers, with the bits and power that the frame's allocation gives each. It puts out the data carriers of symbol after symbol, for the Modulator.

file_format: 1
