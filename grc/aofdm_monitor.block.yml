id: aofdm_monitor
label: AOFDM Monitor
category: '[Adaptive OFDM]'
flags: [python]

parameters:
-   id: numerology
    label: Numerology
    dtype: raw
    default: aofdm.Numerology()
    hide: part

inputs:
-   domain: message
    id: csi
    optional: true
-   domain: message
    id: allocation
    optional: true
-   domain: message
    id: outcome
    optional: true

outputs:
-   domain: stream
    dtype: float
    label: snr_db
    vlen: ${ len(numerology.data_carriers) }
-   domain: stream
    dtype: float
    label: bits
    vlen: ${ len(numerology.data_carriers) }
-   domain: stream
    dtype: float
    label: goodput
    vlen: 200

templates:
    imports: from gnuradio import aofdm
    make: aofdm.monitor(${numerology})

documentation: |-
    Turns the link's messages into streams for the stock GUI sinks, twenty times a second.

    snr_db and bits are vectors with an entry for each data carrier. goodput is a vector of the last 200 readings, each over 16 frames, in bits for each sample. Use QT GUI Vector Sinks.

file_format: 1
