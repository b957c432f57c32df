# SPDX-License-Identifier: GPL-3.0-or-later
"""Every form of table, CSI, taps and code that docs/formats.md has ever listed reads."""

import io
import json
import os

import numpy as np
import pytest
from gnuradio import aofdm

CNR = np.array([10, 2.5, 1000, 40])
COMPLEX, REAL = np.array([1, 0.5 - 0.25j, -0.125j]), np.array([1, 0.5, -0.25])
REPORT = {"format": "aofdm-report", "version": 1, "gain": [[1, 0]] * 4, "noise": list(1 / CNR)}


def save(folder, name, content):
    if name.endswith(".npy"):
        np.save(folder / name, content)
    else:
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name


def require_replay_of(path, cnr, folder):
    """As a replay of the same SNRs in an array, which test_files.py holds to the truth."""
    wanted = aofdm.read_channel(save(folder, "plain.npy", np.sqrt(np.tile(cnr, (3, 1))) + 0j))
    assert np.allclose(aofdm.read_channel(path)["snapshots"][0], wanted["snapshots"][0])


TABLES = {
    "plain": lambda text: text,
    "decimal commas": lambda text: text.replace(".", ","),
    "title rows": lambda text: "Lab 2, SNR of May\n2024-05-01\n\n" + text,
    "comments": lambda text: "# by A. N. Other\n" + text.replace("\n1", "\n# the snr dips\n1"),
    "header as a comment": lambda text: "# " + text,
    "BOM": lambda text: text.encode("utf-8-sig"),
    "BOM of UTF-16": lambda text: text.encode("utf-16"),
    "Windows": lambda text: text.replace("\n", "\r\n"),
}


@pytest.mark.parametrize("name", ["cnr", "SNR", "Cnr_dB", "snr_db", "SNR (dB)"])
@pytest.mark.parametrize(
    "form, separator",
    [(form, s) for form in TABLES for s in ",;\t " if (form, s) != ("decimal commas", ",")],
)
def test_csi_in_a_table(form, separator, name, tmp_path):
    values = 10 * np.log10(CNR) if "db" in name.lower() else CNR
    rows = [("carrier", name), *((str(k), f"{value:.9f}") for k, value in enumerate(values))]
    path = save(tmp_path, "csi.csv", TABLES[form]("\n".join(map(separator.join, rows))))
    assert aofdm.read_csi(path) == pytest.approx(CNR)
    require_replay_of(path, CNR, tmp_path)


@pytest.mark.parametrize(
    "name, content, rows",
    [
        ("report.json", json.dumps(REPORT), 1),
        ("report", json.dumps(REPORT, indent=1), 1),
        ("reports.json", json.dumps([REPORT] * 2), 2),
        ("object.json", json.dumps({"snr_db": list(10 * np.log10(CNR))}), 1),
        ("one.npy", CNR, 1),
        ("snrs.npy", np.tile(CNR, (3, 1)), 3),
        ("gains.npy", np.tile(np.sqrt(CNR) + 0j, (2, 1)), 2),
    ],
    ids=lambda value: str(value)[:12],
)
def test_csi_in_json_or_an_array(name, content, rows, tmp_path):
    path = save(tmp_path, name, content)
    assert np.atleast_2d(aofdm.read_csi(path)) == pytest.approx(np.tile(CNR, (rows, 1)))
    if name != "one.npy":
        require_replay_of(path, CNR, tmp_path)


@pytest.mark.parametrize(
    "name, content, taps",
    [
        ("real.npy", REAL, REAL),
        ("complex.npy", COMPLEX, COMPLEX),
        ("raw.cf32", np.complex64(COMPLEX).tobytes(), COMPLEX),
        ("row.txt", "1 0.5 -0.25", REAL),
        ("column.txt", "1\n0.5\n-0.25\n", REAL),
        ("python.txt", "1\n0.5-0.25j\n-0.125j\n", COMPLEX),
        ("matlab.txt", "1 + 0i\n0.5 - 0.25i\n0 - 0.125i\n", COMPLEX),
        ("pairs.csv", "1,0\n0.5,-0.25\n0,-0.125\n", COMPLEX),
        ("titled.csv", "Measured in the lab\n1;0\n0,5;-0,25\n0;-0,125\n", COMPLEX),
        ("named.csv", "n,imag,real,note\n0,0,1,a\n1,-0.25,0.5,b\n2,-0.125,0,c\n", COMPLEX),
        ("list.json", "[1, 0.5, -0.25]", REAL),
        ("pairs.json", json.dumps([[1, 0], [0.5, -0.25], [0, -0.125]], indent=1), COMPLEX),
    ],
    ids=lambda value: str(value)[:12],
)
def test_taps(name, content, taps, tmp_path):
    assert aofdm.read_channel(save(tmp_path, name, content))["taps"].tolist() == taps.tolist()


def test_an_array_is_known_by_its_signature(tmp_path):
    np.save(array := io.BytesIO(), CNR)
    for name in "a.dat", "a.cf32":
        path = save(tmp_path, name, array.getvalue())
        assert aofdm.read_channel(path)["taps"].tolist() == list(CNR)
    (tmp_path / "text.npy").write_text("cnr\n4\n5\n")
    assert aofdm.read_csi(tmp_path / "text.npy").tolist() == [4, 5]
    outlet, inlet = os.pipe()
    with open(outlet), open(inlet, "wb") as pipe:
        pipe.write(array.getvalue())
        pipe.close()
        assert aofdm.read_csi(f"/dev/fd/{outlet}").tolist() == list(CNR)


H = [[1, 0, 0, 1, 1, 0], [0, 1, 1, 0, 0, 1]]
CODES = {
    "columns.alist": "6 2\n1 3\n1 1 1 1 1 1\n3 3\n1\n2\n2\n1\n1\n2\n1 4 5\n2 3 6\n",
    "padded.alist": "6 2\n2 3\n1 1 1 1 1 1\n3 3\n1 0\n2 0\n2 0\n1 0\n1 0\n2 0\n1 4 5\n2 3 6\n",
    "rows.alist": "2 6\n3 1\n3 3\n1 1 1 1 1 1\n1 4 5\n2 3 6\n1\n2\n2\n1\n1\n2\n",
    "columns.qc": "3 1 2\n0 1 0\n",
    "rows.qc": "1 3 2\n0 1 0\n1 1 1\n",
    "qc.txt": "3 1 2\n0 1 0\n",
}
SPELLINGS = {
    "plain": lambda text: text,
    "spacing": lambda text: "\n " + text.replace(" ", " \t ").replace("\n", " \n\n"),
    "CR LF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "commas": lambda text: text.replace(" ", ", "),
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16, big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "no-break spaces": lambda text: text.replace("1 ", "1\N{NO-BREAK SPACE}"),
    "titles": lambda text: "A small code\nfrom table 2\n" + text,
    "comments": lambda text: "# 1\n% 2\n" + text.replace("\n", " // 3\n"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("name", CODES)
def test_codes(name, spelling, tmp_path):
    notes = "# aofdm 1 message 3 3  4 6\n# aofdm 1 punctured 1 2\n"
    code = aofdm.ldpc.Code.load(save(tmp_path, name, SPELLINGS[spelling](CODES[name])))
    assert code.matrix().toarray().tolist() == H
    if spelling not in ("spacing", "commas"):
        code = aofdm.ldpc.Code.load(save(tmp_path, name, SPELLINGS[spelling](CODES[name] + notes)))
        assert (code.message_places.tolist(), code.punctured.tolist()) == ([2, 3, 4, 5], [0, 1])
