id: aofdm_loader
label: AOFDM Loader
category: '[Adaptive OFDM]'
flags: [python]

parameters:
-   id: numerology
    label: Numerology
    dtype: raw
    default: aofdm.Numerology()
    hide: part
-   id: fixed
    label: Fixed mode
    dtype: string
    default: ''
-   id: method
    label: Method
    dtype: string
    default: auto
    options: [auto, exact]
    hide: part
-   id: frame_symbols
    label: Frame symbols
    dtype: int
    default: '0'
    hide: part
-   id: margin_db
    label: Margin (dB)
    dtype: real
    default: '0'
-   id: max_bits
    label: Most bits
    dtype: int
    default: '12'
    hide: part
-   id: target_loss
    label: Target loss
    dtype: real
    default: '0'

inputs:
-   domain: message
    id: csi
-   domain: message
    id: outcome
    optional: ${ not target_loss }

outputs:
-   domain: message
    id: allocation
    optional: true

asserts:
- ${ 0 <= frame_symbols <= 2048 }
- ${ -5 <= margin_db <= 30 }
- ${ 1 <= max_bits <= 12 }
- ${ 0 <= target_loss <= 0.5 }

templates:
    imports: from gnuradio import aofdm
    make: |-
        aofdm.loader(
            ${numerology},
            fixed=${fixed},
            method=${method},
            frame_symbols=${frame_symbols},
            margin_db=${margin_db},
            max_bits=${max_bits},
            target_loss=${target_loss})
    callbacks:
    - set_fixed(${fixed})
    - set_margin_db(${margin_db})

documentation: |-
    Answers each channel report with the bits, power, code rate and frame length that give the most goodput.

    Fixed mode: empty to adapt. BITS:RATE, such as 4:3/4, sends that on every carrier. It can change while the flowgraph runs.

    Method: the rate maximisation that spreads the bits.

    Frame symbols: the longest frame, up to 2048. With 0 it follows how fast the channel moves.

    Margin: SNR to hold back, beyond the loader's own margin. It can change while the flowgraph runs.

    Most bits: the largest constellation, 1 to 12.

    Target loss: the share of lost packets that the margin is trimmed for, such as 0.005. Above 0, outcome must be connected.

file_format: 1
