import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from cgeopt import workers as module
from cgeopt.errors import InputError
from cgeopt.workers import WorkerError, Workers
from tests.risk import jobs

ROOT = Path(__file__).resolve().parents[2]


def test_results_keep_their_order_and_workers_use_one_thread():
    seen = []
    with Workers(2) as workers:
        results = workers.map(jobs.describe, range(8), progress=lambda *step: seen.append(step))
        with pytest.raises(InputError, match="is bad"):
            workers.map(jobs.refuse, range(2))
    squares, processes, threads = zip(*results, strict=True)
    assert squares == tuple(number**2 for number in range(8))
    assert os.getpid() not in processes
    assert set().union(*threads) == {1}
    assert seen == [("Working", done, 8) for done in range(9)]
    assert not any(map(psutil.pid_exists, processes))


@pytest.mark.parametrize(("count", "seconds"), [(None, 0.5), (1, 1e6)])
def test_a_small_job_or_one_worker_starts_no_process(count, seconds):
    with Workers(count) as workers:
        results = workers.map(jobs.describe, range(1, 4), seconds=seconds)
    assert {process for _, process, _ in results} == {os.getpid()}


def test_a_dead_workers_tasks_are_done_again(tmp_path):
    marker = tmp_path / "died"
    with Workers(2) as workers:
        assert workers.map(jobs.die_once, [(n, marker) for n in range(6)]) == list(range(6))
    assert marker.exists()


def test_workers_that_keep_dying_get_a_plain_message(monkeypatch):
    monkeypatch.setattr(module, "_MOST_POOLS", 1)
    with pytest.raises(WorkerError, match="fewer processes with workers"), Workers(2) as workers:
        workers.map(jobs.die, range(2))


@pytest.mark.parametrize("count", [0, -1, 10_000])
def test_a_senseless_count_is_refused(count):
    with pytest.raises(InputError, match="workers must be"):
        Workers(count)


@pytest.mark.parametrize("address", ["", "no address", "tcp://", "127.0.0.1", "127.0.0.1:99999"])
def test_what_is_no_address_is_refused_before_any_connection(address):
    with pytest.raises(InputError, match="tcp://HOST:PORT"), Workers(scheduler=address):
        pass


def start_script(tmp_path, text, **options):
    script = tmp_path / "script.py"
    script.write_text(f"from cgeopt.workers import Workers\n{text}")
    return subprocess.Popen(
        [sys.executable, script],
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        **options,
    )


def test_a_script_needs_no_main_guard(tmp_path):
    text = "print('once')\nwith Workers(2) as w:\n    print(w.map(lambda n: -n, [1, 2, 3]))\n"
    assert start_script(tmp_path, text).communicate(timeout=60) == ("once\n[-1, -2, -3]\n", "")


@pytest.mark.skipif(os.name != "posix", reason="sends Ctrl-C to a process group")
def test_ctrl_c_stops_the_workers_and_prints_nothing(tmp_path):
    text = """
import multiprocessing, os, time
def job(task):
    lock = multiprocessing.Lock()  # as Pyomo makes one
    os.write(1, f"{os.getpid()}\\n".encode())
    time.sleep(600)
try:
    with Workers(2) as workers:
        workers.map(job, range(9))
except KeyboardInterrupt:
    print("stopped")
"""
    script = start_script(tmp_path, text, start_new_session=True)
    busy = [int(script.stdout.readline()) for _ in range(2)]
    os.killpg(script.pid, signal.SIGINT)
    assert script.communicate(timeout=60) == ("stopped\n", "")
    assert not any(map(psutil.pid_exists, busy))


def test_a_worker_that_keeps_much_is_not_taken_for_a_leak():
    def keep(_):
        sys.kept = getattr(sys, "kept", [])
        sys.kept.append(b"x" * 350_000_000 if len(sys.kept) == 1 else b"")
        time.sleep(0.4)
        return os.getpid()

    with Workers(2) as workers:
        assert len(set(workers.map(keep, range(12)))) <= 2
