id: aofdm_channel_estimator
label: AOFDM Channel Estimator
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
    label: points
-   domain: stream
    dtype: float
    label: snr
-   domain: message
    id: csi
    optional: true
-   domain: message
    id: constellation
    optional: true

templates:
    imports: from gnuradio import aofdm
    make: aofdm.channel_estimator(${numerology})

documentation: |-
    Denoises the channel estimate, follows it through each frame, and equalises the Demodulator's carriers. points has constellations of energy 1, and snr the linear SNR of each point.

    For each frame, csi has the gain and noise of each carrier, and constellation is a PDU of points from the carriers with the commonest constellation.

file_format: 1
