id: aofdm_demodulator
label: AOFDM Demodulator
category: '[Adaptive OFDM]/Stages'
flags: [python]

parameters:
-   id: numerology
    label: Numerology
    dtype: raw
    default: aofdm.Numerology()
    hide: part
-   id: user
    label: User
    dtype: int
    default: '0'
    hide: part
-   id: lockstep
    label: Lockstep
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ 0 <= user <= 63 }

templates:
    imports: from gnuradio import aofdm
    make: |-
        aofdm.demodulator(
            ${numerology},
            user=${user},
            lockstep=${lockstep})

documentation: |-
    Finds frames, reads their header and map, and corrects timing, frequency and phase. It puts out each payload symbol's data carriers and then its pilots, for the Channel Estimator.

    User: whose packets to decode, 0 to 63.

    Lockstep: for a simulated loop. Progress marks go out on csi and outcome, between the other messages. Turn it on in the transmitter too.

file_format: 1
