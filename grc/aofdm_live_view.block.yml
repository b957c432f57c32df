id: aofdm_live_view
label: AOFDM Live View
category: '[Adaptive OFDM]'
flags: [python]

parameters:
-   id: numerology
    label: Numerology
    dtype: raw
    default: aofdm.Numerology()
    hide: part
-   id: users
    label: Users
    dtype: int
    default: '1'
    hide: part
-   id: sample_rate
    label: Sample rate
    dtype: real
    default: 20e6
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    default: ''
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
-   domain: message
    id: counters
    optional: true

asserts:
- ${ 1 <= users <= 8 }

templates:
    imports: from gnuradio import aofdm
    make: |-
        aofdm.live_view(${numerology}, ${users}, ${sample_rate})
        ${gui_hint() % ('self.%s.widget' % id)}

documentation: |-
    Shows each carrier's SNR, bits and power, the goodput, and the packets that were lost or dropped. It needs a QT GUI flowgraph.

    Connect the ports of the same names: all four of a Transceiver; or csi and outcome of each Receiver, allocation of the Loader or Scheduler, and queue of the Transmitter.

    Users: each has a colour, which shows who holds a carrier.

    counters gives the same numbers as a dictionary, twenty times a second.

file_format: 1
