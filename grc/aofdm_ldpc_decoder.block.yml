id: aofdm_ldpc_decoder
label: AOFDM LDPC Decoder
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
-   id: iterations
    label: Iterations
    dtype: int
    default: '20'
    hide: part

inputs:
-   domain: stream
    dtype: float

outputs:
-   domain: stream
    dtype: byte

asserts:
- ${ 1 <= iterations <= 10000 }

templates:
    imports: from gnuradio import aofdm
    make: aofdm.ldpc_decoder(${code}, iterations=${iterations})

documentation: |-
    Decodes log-likelihood ratios by layered 8-bit min-sum. Positive means 1, and 0 is an erasure.

    Code: with one of the IEEE 802.11n codes, each n floats of a plain stream become k bits, one to a byte. Otherwise it follows the frame tags.

    Iterations: the most to run. It stops once all checks hold.

file_format: 1
