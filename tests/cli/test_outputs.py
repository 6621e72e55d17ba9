"""An answer that was found reaches its file, and destroys nothing on the way."""

import json
import math
import os
import signal
import unittest

from program import ProgramTest, main, spin_glass

RESULT = f"PR\n{math.log10(0.26):.9f}\n"
SOLVE = ("solve", "lawn.erg", "--observe", "grass=wet", "--output")


class Destinations(ProgramTest):
    def test_a_file_that_is_open_is_added_to(self):
        for name, mode in (("/dev/stdout", "a"), ("/dev/stdout", "r+"), ("log", "a"),
                           ("/dev/fd/{}", "a")):
            self.write("log", "older\n")
            with self.subTest(name + mode), open(self.folder / "log", mode) as log:
                log.seek(0, os.SEEK_END)
                self.run_program(*SOLVE, name.format(log.fileno()), stdout=log,
                                 pass_fds=[log.fileno()])
                self.assertRegex(self.read("log"), r"\Aolder\nlog10 Z")
                self.assertTrue(self.read("log").endswith(RESULT))

    def test_links_are_followed_to_a_file_that_is_not_there_yet(self):
        (self.folder / "runs").mkdir()
        (self.folder / "runs/latest").symlink_to("first")
        (self.folder / "out").symlink_to("runs/latest")
        self.run_program(*SOLVE, "out", "--report", "runs/first", status=2)
        self.run_program(*SOLVE, "out")
        self.assertTrue((self.folder / "out").is_symlink())
        self.assertEqual(self.read("runs/first"), RESULT)
        (self.folder / "loop").symlink_to("loop")
        self.assertIn("cannot write loop", self.run_program(*SOLVE, "loop", status=2)[1])

    def test_a_fifo_waits_for_its_reader_until_a_signal(self):
        os.mkfifo(self.folder / "fifo")
        for has_reader in (True, False):
            process = self.start(*SOLVE, "fifo")
            self.assertIn("exact", process.stdout.readline())
            if has_reader:
                self.assertEqual(self.read("fifo"), RESULT)
            else:
                process.terminate()
            process.communicate(timeout=60)
            self.assertEqual(process.returncode, 0 if has_reader else 128 + signal.SIGTERM)

    def test_a_signal_ends_a_write_that_nobody_takes(self):
        self.write("m.uai", "MARKOV 1 100000 0")
        process = self.start("solve", "m.uai", "--task", "MAR", "--json")
        process.stdout.read(1)
        process.terminate()
        self.assertEqual(process.wait(timeout=60), 128 + signal.SIGTERM)
        process.communicate()


class Results(ProgramTest):
    def test_a_case_with_no_answer_loses_no_other(self):
        self.write("m.uai", spin_glass(60))
        all_zero = "3600 " + " ".join(f"{v} 0" for v in range(3600))
        self.write("e", f"3\n{all_zero}\n0\n{all_zero}\n")
        words = ("solve", "m.uai", "e", "--method", "exact", "--memory", "100M", "--time", "300",
                 "--output", "out")
        cases = self.answer(*words, status=4)["cases"]
        value = f"{cases[0]['log10_z']:.9f}"
        self.assertEqual(self.read("out").split(), ["PR", "3", value, "nan", value])
        self.assertIn("1 of the 3 cases", self.run_program(*words, "--task", "MAR", status=4)[1])
        self.assertEqual(self.read("out").splitlines()[2:4],
                         ["3600" + " 2 1 0" * 3600, "3600" + " 2 nan nan" * 3600])

    @unittest.skipIf("SANITIZED" in os.environ, "it takes a minute under the sanitizers")
    def test_a_case_that_needs_more_than_an_equal_share_gets_it(self):
        self.write("m.uai", spin_glass(8))
        self.write("e", "2000\n0\n" + ("64 " + " ".join(f"{v} 0" for v in range(64)) + "\n") * 1999)
        # An equal share would be 0.1 s, and the first case samples for all that it is given.
        process = self.start("solve", "m.uai", "e", "--method", "or-tree", "--time", "200",
                             "--samples", "3e6", "--json")
        first = json.loads(process.communicate(timeout=300)[0])["cases"][0]
        self.assertEqual((first["stop"], first["samples"]), ("samples", 3000000))

    def test_auxiliary_variables_and_minus_zero_stay_out_of_the_file(self):
        self.write("m.cnf", "p cnf 8 1\n1 2 3 4 5 6 7 8 0\n")
        self.run_program("solve", "m.cnf", "--task", "MAR", "--output", "out")
        self.assertEqual(self.read("out"),
                         "MAR\n8" + f" 2 {127 / 255:.9g} {128 / 255:.9g}" * 8 + "\n")
        self.write("m.uai", "MARKOV 1 2 1 1 0 2 0.5 0.4999999999999")
        self.run_program("solve", "m.uai", "--output", "out")
        self.assertEqual(self.read("out"), "PR\n0.000000000\n")


if __name__ == "__main__":
    main()
