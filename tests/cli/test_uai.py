import math
import os
import resource
import time
import unittest

from program import ProgramTest, main, parity_checks, spin_glass


class Competition(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("e", "1 1 1")

    def test_2014_writes_beside_the_caller(self):
        (self.folder / "models").mkdir()
        self.write("models/m.erg", self.read("lawn.erg"))
        limits = {"INF_TIME": "60", "INF_MEMORY": "0.5"}
        for task in ("PR", "MAR", "MAP"):
            self.run_program("uai", "models/m.erg", "e", "query", task, environment=limits)
        self.assertEqual(self.read("m.erg.PR"), f"PR\n{math.log10(0.26):.9f}\n")
        self.assertEqual(self.read("m.erg.MAR"), "MAR\n2 2 0.307692308 0.692307692 2 0 1\n")
        self.assertEqual(self.read("m.erg.MAP"), "MAP\n2 1 1\n")

    def test_2022_reads_the_environment(self):
        self.run_program("uai", "PR", environment={
            "MODEL": "lawn.erg", "EVID": "e", "RESULT": "out", "TIMESEC": "60", "MEMKB": "500000"})
        self.assertEqual(self.read("out"), f"PR\n{math.log10(0.26):.9f}\n")

    def test_wrong_calls(self):
        self.run_program("uai", "PR", status=2, environment={"MODEL": "", "RESULT": ""})
        self.run_program("uai", "lawn.erg", "e", "query", "BEST", status=2)
        self.run_program("uai", "lawn.erg", "e", "query", "PR", status=2,
                         environment={"INF_TIME": "soon"})

    @unittest.skipIf(os.environ.get("SANITIZED"), "the sanitizers make a run slow to stop")
    def test_the_harness_limits_the_time_of_one_core(self):
        self.write("m.uai", spin_glass(45))
        for options in ((), ("--threads", "2")):
            # The kernel kills at half as much again, which two cores would pass.
            self.run_program("uai", "m.uai", "e", "query", "PR", *options,
                             environment={"INF_TIME": "4"},
                             preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (6, 6)))

    def test_before_any_weight_is_found_the_file_has_a_guess(self):
        self.write("m.uai", parity_checks(600, 400))
        result = self.folder / "m.uai.PR"
        process = self.start("uai", "m.uai", "e", "query", "PR", environment={"INF_TIME": "3600"})
        while not result.exists():
            self.assertIsNone(process.poll())
        first = float(result.read_text().split()[1])
        process.kill()
        process.communicate()
        self.assertAlmostEqual(first, 199 * math.log10(2), 3)

    def test_a_stream_gets_one_result(self):
        output, _ = self.run_program("uai", "PR", environment={
            "MODEL": "lawn.erg", "EVID": "e", "RESULT": "/dev/stdout"})
        self.assertEqual(output.count("PR\n"), 1)

    def test_the_file_is_whole_at_every_moment_and_after_a_kill(self):
        self.write("m.uai", spin_glass(45))
        for task, words in (("PR", 2), ("MAR", 2 + 3 * 45 * 45)):
            result = self.folder / f"m.uai.{task}"
            process = self.start("uai", "m.uai", "e", "query", task,
                                 environment={"INF_TIME": "10" if task == "PR" else "3600"})
            versions = set()
            while len(versions) < (2 if task == "PR" else 1):
                self.assertIsNone(process.poll())
                if result.exists():
                    versions.add(result.read_text())
                time.sleep(0.002)
            process.kill()
            process.communicate()
            for text in versions | {result.read_text()}:
                self.assertEqual(len(text.split()), words)
                self.assertTrue(all(math.isfinite(float(word)) for word in text.split()[1:]))


if __name__ == "__main__":
    main()
