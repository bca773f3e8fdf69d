"""The limits and the signals of a process."""

import subprocess
import sys

from windgen._util import machine


def test_a_signal_inside_a_destructor_still_stops_the_run():
    program = """
import signal, time
from windgen._util.signals import exit_on_signals
class Unlucky:
    def __del__(self):
        signal.raise_signal(signal.SIGTERM)
exit_on_signals()
Unlucky()
for _ in range(2000):
    time.sleep(0.01)
"""
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 143


def test_a_containers_limits_count(monkeypatch):
    limits = {"memory.max": [["max"], ["123456789"]], "cpu.max": [["100000", "100000"]]}
    monkeypatch.setattr(machine, "_cgroup_settings", lambda name: limits.get(name, []))
    assert (machine.allowed_memory(), machine.allowed_cores()) == (123456789, 1)
