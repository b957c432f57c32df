id: aofdm_ldpc_encoder
label: AOFDM LDPC Encoder
category: '[Adaptive OFDM]/Stages'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: string
    default: ''
    options: ['', wifi-648-1/2, wifi-648-2/3, wifi-648-3/4,
        wifi-648-5/6, wifi-1296-1/2, wifi-1296-2/3, wifi-1296-3/4,
        wifi-1296-5/6, wifi-1944-1/2, wifi-1944-2/3, wifi-1944-3/4,
        wifi-1944-5/6]
    option_labels: [From frame tags, wifi-648-1/2, wifi-648-2/3, wifi-648-3/4,
        wifi-648-5/6, wifi-1296-1/2, wifi-1296-2/3, wifi-1296-3/4,
        wifi-1296-5/6, wifi-1944-1/2, wifi-1944-2/3, wifi-1944-3/4,
        wifi-1944-5/6]

inputs:
-   domain: stream
    dtype: byte

outputs:
-   domain: stream
    dtype: byte

templates:
    imports: from gnuradio import aofdm
    make: aofdm.ldpc_encoder(${code})

documentation: |-
    Encodes bits, one to a byte.

    Code: with one of the IEEE 802.11n codes, each k bits of a plain stream become n, message first. Otherwise it follows the Framer's tags, and also shortens, punctures, shuffles and scrambles.

file_format: 1
