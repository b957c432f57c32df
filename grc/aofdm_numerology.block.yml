id: aofdm_numerology
label: AOFDM Numerology
category: '[Adaptive OFDM]'
flags: [show_id, python]
value: ${ aofdm.Numerology(fft_size, prefix, data_carriers, pilot_carriers) }

parameters:
-   id: fft_size
    label: FFT size
    dtype: int
    default: '64'
-   id: prefix
    label: Prefix
    dtype: int
    default: '-1'
-   id: data_carriers
    label: Data carriers
    dtype: raw
    default: '[]'
    hide: part
-   id: pilot_carriers
    label: Pilot carriers
    dtype: raw
    default: '[]'
    hide: part

asserts:
- ${ 16 <= fft_size <= 8192 }
- ${ -1 <= prefix <= fft_size // 2 }

templates:
    imports: from gnuradio import aofdm
    var_make: self.${id} = ${id} = aofdm.Numerology(${fft_size}, ${prefix}, ${data_carriers}, ${pilot_carriers})

documentation: |-
    The shape of an OFDM symbol. Put this block's ID into the Numerology field of the other blocks, at both ends.

    FFT size: 16 to 8192. Prefix: up to half of that; -1 is a quarter.

    Carriers are numbered from -FFT size / 2, so 0 is DC. Those in neither list stay silent. With both lists empty, 52/64 of the band is used: for 64, the 48 + 4 carriers of 802.11a.

file_format: 1
