"""Living in an interpreter: threads, signals, terminals, processes and bad input."""

import _thread
import inspect
import multiprocessing
import os
import pty
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

import reckon
from support import INSTANCES, PackageTest, main, random_model, spin_glass

RING = [(v, (v + 1) % 50) for v in range(50)]


def log10_z(model):
    return reckon.solve(model, samples=100).log10_z


class HostTest(PackageTest):
    def test_other_threads_run_and_ctrl_c_ends_every_kind_of_call(self):
        glass = spin_glass(45)
        Path("draws.csv").write_text("old")
        os.mkfifo("silent")
        self.addCleanup(os.close, os.open("silent", os.O_RDWR))
        # None of these would end by itself before the test is given up.
        for call in [lambda: reckon.solve(glass, time=1e6),
                     lambda: reckon.solve(glass, cases={0: [0, 1] * 50}, time=1e6),
                     lambda: reckon.sample(random_model(3)[0], samples=1e15, output="draws.csv"),
                     lambda: reckon.read_model("silent"),
                     lambda: reckon.walk(RING, steps=1e15),
                     lambda: reckon.crawl(lambda node: [node - 1, node + 1], 0, steps=1e15),
                     lambda: reckon.crawl(lambda node: [node - 1, node + 1], 0, steps=1e15,
                                          concurrent=2),
                     lambda: reckon.rank(ask=min, nodes=range(9), top=1, budget=1e9),
                     lambda: reckon.simulate([(0, 1, 0.6)], top=1, budget=9, trials=1e15)]:
            with self.assertRaises(KeyboardInterrupt):
                threading.Timer(0.2, _thread.interrupt_main).start()
                call()
        self.assertEqual(sorted(os.listdir()), ["draws.csv", "silent"])
        self.assertEqual(Path("draws.csv").read_text(), "old")

    def test_work_that_cannot_stop_is_left_behind(self):
        # Its factorisation would take far longer than the test is given.
        script = ("import _thread, threading, reckon\n"
                  "threading.Timer(1, _thread.interrupt_main).start()\n"
                  "try: reckon.rank([(v, v + 1) for v in range(7000)], top=1, memory='1T',\n"
                  "                 centre='even')\n"
                  "except KeyboardInterrupt: print(reckon.solve([(0, 1)], colors=3).count)")
        done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=100)
        self.assertEqual((done.returncode, done.stdout), (0, b"6\n"))

    def test_threads_share_a_model_while_it_grows(self):
        model, whole = random_model(3)
        with ThreadPoolExecutor(4) as pool:
            answers = pool.map(log10_z, [model] * 200)
            for _ in range(200):
                model.add_factor([model.add_variable(2)], [1, 1])
            doublings = (np.array(list(answers)) - np.log10(whole.sum())) / np.log10(2)
        np.testing.assert_allclose(doublings, doublings.round(), atol=1e-9)

    def test_a_forked_process_can_solve(self):
        glass = spin_glass(16)
        expected = log10_z(glass)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # about threads and forks
            with multiprocessing.get_context("fork").Pool(1) as pool:
                self.assertEqual(pool.apply_async(log10_z, [glass]).get(120), expected)

    def test_progress_is_shown_on_a_terminal_only(self):
        script = f"import reckon; reckon.walk({RING}, time=1, steps=1e15, quiet=QUIET)"
        for quiet in (False, True):
            reader, terminal = pty.openpty()
            subprocess.run([sys.executable, "-Wignore", "-c", script.replace("QUIET", str(quiet))],
                           stderr=terminal, check=True)
            os.write(terminal, b".")
            self.assertEqual(b" s: " in os.read(reader, 4096), not quiet)
            os.close(reader)
            os.close(terminal)

    def test_bad_input_is_an_exception(self):
        warnings.simplefilter("ignore")
        lawn = reckon.read_model(INSTANCES / "lawn.erg")
        junk = [-1, 2**70, float("nan"), "", "\0", "\udcff", b"\xff", [], [[]], [None], {-1: [2]},
                {"rain": -1}, {"rain": [1, float("inf")]}, object(), np.ones((2, 3)),
                [(1, 2, 3, 4)], True, bool]
        tried = 0
        for function, sound in [
                (reckon.solve, {"model": lawn, "task": "MAR"}), (reckon.bound, {"model": lawn}),
                (reckon.sample, {"model": lawn, "samples": 3}),
                (reckon.walk, {"network": RING, "steps": 100}),
                (reckon.crawl, {"crawler": lambda node: ["b" if node == "a" else "a"],
                                "start": "a", "steps": 9}),
                (reckon.rank, {"results": [("a", "b")], "top": 1, "samples": 9}),
                (reckon.simulate, {"truth": [(0, 1, 0.6)], "top": 1, "budget": 2, "trials": 2}),
                (reckon.read_model, {"path": INSTANCES / "lawn.erg"}),
                (reckon.read_network, {"source": RING}),
                (reckon.from_pgmpy, {}), (reckon.from_pyagrum, {}),
                (reckon.Model().add_variable, {"states": 2}),
                (lawn.add_factor, {"scope": [0], "values": [1, 1]})]:
            for name in inspect.signature(function).parameters:
                for value in junk:
                    if name in ("crawler", "ask") and isinstance(value, str):
                        continue  # it would be run as a command
                    with self.subTest(function=function.__name__, name=name, value=value):
                        tried += 1
                        try:
                            function(**{**sound, name: value})
                        except (ValueError, OSError):
                            pass
        self.assertGreater(tried, 2000)


if __name__ == "__main__":
    main()
