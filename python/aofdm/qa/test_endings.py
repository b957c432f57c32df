# SPDX-License-Identifier: GPL-3.0-or-later
"""How a command ends: on a signal, at a stalled pipe, on a full disk, or with odd names."""

import fcntl
import os
import signal
import subprocess
import termios
from contextlib import contextmanager
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import rig
from rig import wait_until

PROGRAM = Path(os.environ["AOFDM_BUILD"], "bin", "aofdm")
DATA = rig.packets([100_000])[0]
LATIN_1 = os.fsdecode("café\x01".encode("latin-1"))


@contextmanager
def started(line, ignoring=(), **streams):
    def set_signals():
        for number in signal.SIGINT, signal.SIGHUP:
            signal.signal(number, signal.SIG_IGN if number in ignoring else signal.SIG_DFL)

    streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, **streams}
    arguments = [PROGRAM, *line.split()]
    with subprocess.Popen(
        arguments, stderr=subprocess.PIPE, bufsize=0, preexec_fn=set_signals, **streams
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def bytes_in(pipe):
    return np.frombuffer(fcntl.ioctl(pipe, termios.FIONREAD, bytes(4)), np.int32)[0]


def is_full(pipe):
    return bytes_in(pipe) > fcntl.fcntl(pipe, fcntl.F_GETPIPE_SZ) - 8192


def drafts():
    return list(Path().glob(".aofdm-*"))


def require_interrupted(process, number):
    process.send_signal(number)
    assert process.wait(20) == 130
    assert process.stderr.read() == b"aofdm: interrupted\n" and not drafts()


@pytest.fixture
def air(command):
    Path("in").write_bytes(DATA)
    command("tx in -o air --fixed 8:3/4")
    return Path("air").read_bytes()


@pytest.mark.parametrize("line", ["tx in -o -", "rx air -o -"])
def test_one_ctrl_c_ends_a_command_whose_output_is_stalled(air, line):
    with started(line) as process:
        wait_until(lambda: is_full(process.stdout))
        require_interrupted(process, signal.SIGINT)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGHUP])
@pytest.mark.parametrize("line", ["tx - -o out.sigmf-data", "rx - -o out --csi-out csi"])
def test_a_signal_ends_a_command_whose_input_is_stalled_and_leaves_no_draft(air, line, number):
    with started(line) as process:
        process.stdin.write(air[:200_000])
        wait_until(lambda: len(drafts()) == 2 and not bytes_in(process.stdin))
        require_interrupted(process, number)
    assert sorted(os.listdir()) == ["air", "in"]


def test_a_hangup_of_its_whole_group_ends_a_sweep_and_keeps_the_trials(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    trials = Path("out.csv.trials")
    line = "sweep code ebn0=9 --max-trials 9999 --jobs 1 -o out.csv"
    with started(line, start_new_session=True) as process:
        wait_until(lambda: trials.exists() and trials.stat().st_size)
        os.killpg(process.pid, signal.SIGHUP)
        assert process.communicate(timeout=20)[1] == b"aofdm: interrupted\n"
    assert process.returncode == 130 and os.listdir() == [trials.name]


def test_under_nohup_a_hangup_changes_nothing(air):
    with started("rx - -o out", ignoring=[signal.SIGHUP]) as process:
        wait_until(drafts)
        process.send_signal(signal.SIGHUP)
        process.communicate(air)
    assert process.returncode == 0 and Path("out").read_bytes() == DATA


def test_a_pause_in_the_middle_of_a_write_loses_nothing(air):
    with started("tx in -o - --fixed 8:3/4") as process:
        wait_until(lambda: is_full(process.stdout))
        process.send_signal(signal.SIGSTOP)
        os.waitpid(process.pid, os.WUNTRACED)
        process.send_signal(signal.SIGCONT)
        assert process.communicate()[0] == air


@pytest.mark.parametrize("line", ["tx in -o out --json", "doctor --json", "rx air -o -"])
def test_a_full_standard_output_is_one_line_and_status_2(air, line):
    with open("/dev/full", "wb") as full, started(line, stdout=full) as process:
        errors = process.communicate()[1].decode()
    assert process.returncode == 2 and "Traceback" not in errors
    assert errors.splitlines()[-1].startswith("aofdm: ") and "No space left" in errors


@pytest.mark.parametrize(
    "line",
    [
        "tx {}.txt -o {}",
        "load {}.txt --bits 2",
        "link --channel {}.txt --frames 5",
        "design --channel {}.txt -n 64 --effort 0.01 --ber 0.01",
        "sweep link channel={}.txt frames=5 --max-trials 1 --jobs 1 -o out.csv",
    ],
)
def test_any_name_can_be_drawn(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path(LATIN_1 + ".txt").write_text("cnr\n10\n20\n15\n")
    with started(line.replace("{}", LATIN_1) + " --plot x.svg") as process:
        errors = process.communicate()[1]
    assert process.returncode == 0, errors
    assert "caf" in Path("x.svg").read_text() and ElementTree.parse("x.svg")
