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
-   domain: message
    id: queue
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
    label: power
    vlen: ${ len(numerology.data_carriers) }
-   domain: stream
    dtype: float
    label: goodput
    vlen: 200
-   domain: message
    id: counters
    optional: true

templates:
    imports: from gnuradio import aofdm
    make: aofdm.monitor(${numerology})

documentation: |-
    Turns one user's messages into streams for your own plots, twenty times a second. The Live View has its plots built in.

    snr_db, bits and power are vectors with an entry for each data carrier. goodput is a vector of the last 200 readings, each over 16 frames, in bits for each sample. Use QT GUI Vector Sinks.

    counters has the same, and the packets that were delivered, lost and dropped.

file_format: 1
