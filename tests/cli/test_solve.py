import math
import os
import pty
import resource
import select
import signal
import unittest

from program import ROOT, ProgramTest, main, spin_glass


class Solve(ProgramTest):
    def test_json_has_the_promised_keys(self):
        answer = self.answer("solve", "lawn.erg", "--observe", "grass=wet", "--task", "MAR")
        self.assertAlmostEqual(answer["log10_z"], math.log10(0.26), 12)
        self.assertEqual(answer["log10_lower"], answer["log10_upper"])
        self.assertAlmostEqual(answer["marginals"][0][1], 0.18 / 0.26, 12)
        self.assertEqual(answer["marginals"][1], [0, 1])
        expected = {"status": "exact", "method": "exact", "samples": 0, "stop": "solved",
                    "seed": 1, "warnings": [], "confidence": 1}
        self.assertEqual({key: answer[key] for key in expected}, expected)
        self.assertGreater(answer["seconds"], 0)

    def test_the_readme_example_counts_the_latin_squares_of_order_four(self):
        answer = self.answer("solve", ROOT / "instances" / "latin4.uai")
        self.assertAlmostEqual(10 ** answer["log10_z"], 576, 8)

    def test_text_uses_names(self):
        output, _ = self.run_program("solve", "lawn.erg", "--task", "MAR")
        self.assertRegex(output, r"grass +dry: 0\.740000  wet: 0\.260000")

    def test_impossible_evidence_is_an_answer(self):
        self.write("m.uai", "MARKOV 1 2 1 1 0 2 0 1")
        words = ("solve", "m.uai", "--observe", "0=0")
        answer = self.answer(*words, "--task", "MAR")
        self.assertEqual([answer[key] for key in ("status", "log10_z", "marginals")],
                         ["impossible", None, None])
        self.assertIn("impossible", self.run_program(*words, "--output", "out")[0])
        self.assertEqual(self.read("out"), "PR\n-inf\n")

    def test_each_case_is_answered(self):
        self.write("e", "2\n1 0 1\n2 0 0 1 1\n")
        cases = self.answer("solve", "lawn.erg", "e")["cases"]
        self.assertEqual([round(10 ** case["log10_z"], 9) for case in cases], [0.2, 0.08])

    def test_evidence_is_read_only_when_named(self):
        self.write("lawn.erg.evid", "1 0 1")
        answer = self.answer("solve", "lawn.erg")
        self.assertAlmostEqual(answer["log10_z"], 0, 12)
        self.assertIn("lawn.erg.evid", answer["warnings"][-1])

    def test_a_scheme_without_a_cutset_ignores_w_with_a_warning(self):
        self.write("m.uai", spin_glass(6))
        words = ("solve", "m.uai", "--method", "ao-tree", "--samples", "100")
        plain, with_w = self.answer(*words), self.answer(*words, "--w", "3")
        self.assertEqual(plain["log10_z"], with_w["log10_z"])
        self.assertEqual((plain["samples"], plain["stop"]), (100, "samples"))
        self.assertIn("w is ignored", with_w["warnings"][0])

    def test_bound_lists_rules_and_runs(self):
        self.write("m.uai", spin_glass(10))
        truth = self.answer("solve", "m.uai")["log10_z"]
        answer = self.answer("bound", "m.uai", "--method", "ao-graph", "--runs", "4",
                             "--samples", "500")
        self.assertAlmostEqual(answer["bounds"]["markov_min"], min(answer["runs"]) - 0.5, 9)
        self.assertLess(answer["bounds"]["markov_min"], answer["log10_lower"])
        self.assertTrue(answer["log10_lower"] < truth < answer["log10_upper"])

    def test_info(self):
        self.write("m.uai", spin_glass(3))
        info = self.answer("info", "m.uai", "--observe", "4=0")  # what is left is a ring
        self.assertEqual([info[key] for key in ("variables", "factors", "induced_width")],
                         [9, 12, 2])
        self.assertEqual(info["cutset_by_w"]["2"], 0)

    def test_exit_statuses(self):
        self.write("bad.uai", "MARKOV\n1\n2\n1\n1 0\n2\n1 -1\n")
        self.write("wide.uai", spin_glass(60))
        for status, cause, *words in (
            (2, "command"),
            (2, "--method", "solve", "lawn.erg", "--method", "guess"),
            (2, "--samples", "solve", "lawn.erg", "--samples", "-1"),
            (2, "--memory", "solve", "lawn.erg", "--memory", "lots"),
            (2, "time", "solve", "lawn.erg", "--time", "0"),
            (2, "snow", "solve", "lawn.erg", "--observe", "snow=yes"),
            (2, "cannot write", "solve", "lawn.erg", "--output", "missing/out"),
            (2, "overwritten", "solve", "lawn.erg", "--output", "./lawn.erg"),
            (3, "bad.uai:7: the table entry -1 is negative", "solve", "bad.uai"),
            (3, "absent.uai: cannot open", "info", "absent.uai"),
            (4, "needs about", "solve", "wide.uai", "--method", "exact", "--memory", "100M"),
        ):
            with self.subTest(words):
                self.assertIn(cause, self.run_program(*words, status=status)[1])

    def test_a_failed_write_leaves_the_old_file_and_still_prints_the_answer(self):
        self.write("out", "old")
        output, errors = self.run_program(
            "solve", "lawn.erg", "--output", "out", status=1,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4, 4)))
        self.assertIn("exact", output)
        self.assertIn("cannot write out", errors)
        self.assertEqual(self.read("out"), "old")
        self.assertEqual(sorted(path.name for path in self.folder.iterdir()), ["lawn.erg", "out"])

    def test_a_signal_prints_the_answer_that_the_terminal_showed_coming(self):
        self.write("m.uai", spin_glass(12))
        for number in (signal.SIGINT, signal.SIGTERM):
            reader, terminal = pty.openpty()
            process = self.start("solve", "m.uai", "--method", "or-tree", "--time", "300",
                                 stderr=terminal)
            shown = b""
            while b"samples" not in shown:
                self.assertTrue(select.select([reader], [], [], 60)[0])
                shown += os.read(reader, 4096)
            process.send_signal(number)
            output, _ = process.communicate(timeout=60)
            os.close(reader)
            os.close(terminal)
            self.assertEqual(process.returncode, 128 + number)
            self.assertRegex(output, r"(?s)\(estimate\).*stopped: interrupted")

    @unittest.skipIf(os.environ.get("SANITIZED"), "the sanitizers take memory of their own")
    def test_resident_memory_stays_within_the_limit(self):
        self.write("narrow.uai", spin_glass(23))
        self.write("wide.uai", spin_glass(40))
        # A chain of 60 steps, each with a leaf, and one more leaf with 5,000 values.
        scopes = [f"2 {v} {v + 1}" for v in range(59)] + [f"2 {v} {v + 60}" for v in range(61)]
        scopes[-1] = "2 0 120"
        tables = [f"4 {2 + v % 3} 1 1 {2 + v % 5}" for v in range(119)]
        tables.append("10000 " + " ".join(str(1 + x * x % 10007) for x in range(10000)))
        self.write("leaves.uai",
                   "\n".join(["MARKOV 121", "2 " * 120, "5000 120", *scopes, *tables]))
        leaves = ",".join(map(str, range(60, 121)))
        for words in (("narrow.uai", "--method", "exact", "--time", "300"),
                      ("wide.uai", "--task", "MPE", "--samples", "20000"),
                      ("leaves.uai", "--task", "MMAP", "--target", leaves, "--samples", "20000"),
                      ("wide.uai", "--method", "resample", "--samples", "50000"),
                      ("wide.uai", "--method", "ao-wc-graph", "--samples", "5000")):
            with self.subTest(words):
                process = self.start("solve", *words, "--memory", "48M")
                _, status, usage = os.wait4(process.pid, 0)
                process.communicate()
                self.assertEqual(status, 0)
                self.assertLess(usage.ru_maxrss, 48 << 10)


if __name__ == "__main__":
    main()
