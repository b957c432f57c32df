id: aofdm_qam_demapper
label: AOFDM QAM Demapper
category: '[Adaptive OFDM]/Stages'
flags: [python]

inputs:
-   domain: stream
    dtype: complex
    label: points
-   domain: stream
    dtype: float
    label: snr

outputs:
-   domain: stream
    dtype: float

templates:
    imports: from gnuradio import aofdm
    make: aofdm.qam_demapper()

documentation: |-
    Turns the Channel Estimator's two outputs into soft bits for the LDPC Decoder, with 1 to 12 bits on each carrier. Positive means 1.

file_format: 1
