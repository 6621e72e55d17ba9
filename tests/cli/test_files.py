import bz2
import gzip
import json
import lzma
import math
import os
import resource
import struct
import subprocess
import sys
import unittest

from program import ROOT, ProgramTest, main

LAWN = (ROOT / "tests/samples/lawn.bif").read_bytes()
WET = -0.690369832574  # log10 of 0.204

ENDLESS = """
import sys, zlib
packer = zlib.compressobj(9, wbits=31)
pack = lambda text: packer.compress(text.encode()) + packer.flush(zlib.Z_FULL_FLUSH)
sys.stdout.buffer.write(pack(sys.argv[1]))
piece = pack(sys.argv[2] * 500000)
while True:
    sys.stdout.buffer.write(piece)
"""


def zstd_stored(data):
    return (b"\x28\xb5\x2f\xfd\xa0" + struct.pack("<I", len(data))
            + struct.pack("<I", len(data) << 3 | 1)[:3] + data)


def zstd_long(data):
    """With a window of 1G, as from a pipe through `zstd --long=30`."""
    return b"\x28\xb5\x2f\xfd\x00\xa0" + zstd_stored(data)[9:]


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))


class Reading(ProgramTest):
    def test_each_compression_from_a_file_and_from_standard_input(self):
        path = self.folder / "lé nom.data"
        for pack in (bytes, gzip.compress, lzma.compress, bz2.compress, zstd_stored, zstd_long):
            path.write_bytes(pack(LAWN))
            with path.open("rb") as file:
                for name in (path.name, "-"):
                    answer = self.answer("solve", name, "--observe", "grass=wet", stdin=file,
                                         environment={"LC_ALL": "de_DE.UTF-8"})
                    self.assertAlmostEqual(answer["log10_z"], WET, 10)

    def test_joined_streams_are_read_whole_and_cut_ones_are_refused(self):
        for pack in (gzip.compress, lzma.compress, bz2.compress, zstd_stored):
            packed = pack(b"1 2\n2 3\n") + pack(b"3 4\n")
            (self.folder / "f").write_bytes(packed)
            self.assertEqual(self.answer("walk", "f", "--steps", "99")["nodes"], 4)
            for cut in (1, 5):
                (self.folder / "f").write_bytes(packed[:-cut])
                self.assertIn("cannot unpack", self.run_program("walk", "f", status=3)[1])

    def test_the_format_can_be_overruled(self):
        self.write("e", "markov 1\n1 2\n")
        self.assertIn("this is a model", self.run_program("walk", "e", status=3)[1])
        self.assertEqual(self.answer("walk", "e", "--format", "edges")["nodes"], 3)
        self.assertIn("one of", self.run_program("solve", "e", "--format", "gml", status=2)[1])

    def test_control_characters_do_not_reach_the_terminal(self):
        for control in "\x1b\x7f\x9b\u202e":
            name = f"ra{control}in"
            self.write("m.bif", LAWN.decode().replace("rain", name))
            self.write("r.csv", f"winner,loser\n{name},b\n")
            shown = [self.run_program("solve", "m.bif", "--task", "MAR")[0],
                     self.run_program("solve", "m.bif", "--observe", "rain=1", status=2)[1],
                     self.run_program("rank", "r.csv", "--top", "1")[0],
                     self.run_program("rank", "r.csv", "--top", "1", "--json")[0]]
            self.assertNotIn(control, "".join(shown))
            self.assertEqual(json.loads(shown[-1])["top"], [name])
        self.assertIn(r"a\x9bb", self.run_program("solve", b"a\x9bb", status=3)[1])

    def test_every_command_that_reads_a_model_takes_its_dialect(self):
        self.write("m.uai", "BAYES 3 2 2 2 3\n1 0 # a\n1 1 # b\n3 0 1 2 # c\n"
                   "2 1 0 2 0 1 8 .5 .5 .3 .7 .1 .9 .5 .5")
        self.write("e", "1 2 0")
        for words in (["solve", "m.uai", "e"], ["bound", "m.uai", "e"], ["info", "m.uai"],
                      ["convert", "m.uai"], ["uai", "m.uai", "e", "query", "PR"]):
            self.assertIn("--dialect agrum", self.run_program(*words, status=3)[1])
            self.run_program(*words, "--dialect", "agrum")
        self.assertEqual(self.read("m.uai.PR"), "PR\n-1.000000000\n")

    def test_a_read_that_stalls_ends_at_the_time_limit(self):
        os.mkfifo(self.folder / "no writer")
        reader, writer = os.pipe()
        self.addCleanup(os.close, reader)
        self.addCleanup(os.close, writer)
        os.write(writer, b"MARKOV 2 2 2 ")
        for words in (["solve", "-"], ["bound", "lawn.erg", "no writer"], ["info", "no writer"],
                      ["walk", "no writer"], ["rank", "no writer", "--top", "1"]):
            answer = self.answer(*words, "--time", "0.2", stdin=reader, status=4)
            self.assertEqual((answer["status"], answer["stop"]), ("unknown", "time"))

    @unittest.skipIf(os.environ.get("SANITIZED"), "the sanitizers reserve terabytes")
    def test_input_without_end_is_refused_under_a_cap(self):
        for command, start, rest in [("solve", "MARKOV", " "), ("solve", "MARKOV ", "1"),
                                     ("solve", "MARKOV 2000000000 ", "2 "),
                                     ("solve", "p cnf 1 1\n", "c\n"),
                                     ("solve", "p cnf 1 1\n", "1 1 1 1 1 1 1 1\n"),
                                     ("walk", "", "1 2\n"), ("walk", "graph [ ", "a [ "),
                                     ("walk", "<graphml>", "<a>")]:
            with self.subTest(start + rest), subprocess.Popen(
                    [sys.executable, "-c", ENDLESS, start, rest], stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL) as writer:
                errors = self.run_program(command, "-", stdin=writer.stdout, preexec_fn=capped,
                                          status=3)[1]
                self.assertRegex(errors, r"standard input:\d+: ")


class Writing(ProgramTest):
    def setUp(self):
        super().setUp()
        (self.folder / "lawn.bif").write_bytes(LAWN)

    def test_convert_keeps_the_answer(self):
        self.run_program("convert", "lawn.bif", "--observe", "grass=wet", "--output", "m.uai")
        self.assertAlmostEqual(self.answer("solve", "m.uai", "m.uai.evid")["log10_z"], WET, 10)
        self.assertEqual(self.run_program("convert", "lawn.bif")[0], self.read("m.uai"))
        self.assertRegex(self.read("m.uai"), r"\AMARKOV[\s\d.e-]*\Z")
        self.run_program("convert", "lawn.bif", "--output", "lawn.bif", status=2)

    def test_convert_keeps_the_likeliest_assignment_of_a_large_noisy_max(self):
        def write_model(causes):
            cause = "<cpt id='c{}'><state id='on'/><state id='off'/>" \
                    "<probabilities>.9 .1</probabilities></cpt>"
            self.write("m.xdsl", "<smile><nodes>" + "".join(map(cause.format, range(causes)))
                       + "<noisymax id='e'><state id='yes'/><state id='no'/><parents>"
                       + " ".join(f"c{i}" for i in range(causes))
                       + f"</parents><strengths>{'0 1 ' * causes}</strengths><parameters>"
                       + ".2 .8 0 1 " * causes + "0 1</parameters></noisymax></nodes></smile>")

        write_model(16)
        self.run_program("convert", "m.xdsl", "--output", "m.uai")
        self.assertAlmostEqual(self.answer("solve", "m.uai", "--task", "MPE")["log10_weight"],
                               math.log10(.9 ** 16 * (1 - .8 ** 16)), 9)
        write_model(60)
        self.assertIn("--task PR", self.run_program("convert", "m.xdsl", status=2)[1])
        self.run_program("convert", "m.xdsl", "--task", "PR", "--observe", "e=no", "--output", "z")
        self.assertAlmostEqual(self.answer("solve", "z", "z.evid")["log10_z"],
                               60 * math.log10(.82), 9)

    def test_a_full_disk_ends_a_run_that_would_go_on(self):
        def little_room():
            resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 16, 1 << 16))

        self.write("ring", "a b\nb c\nc a\n")
        for words in (["sample", "lawn.bif", "--samples", "1e15", "--output"],
                      ["walk", "ring", "--steps", "1e15", "--trace"]):
            self.assertIn("cannot write",
                          self.run_program(*words, "out", preexec_fn=little_room, status=1)[1])

    def test_a_full_disk_leaves_the_older_file(self):
        def no_room():
            resource.setrlimit(resource.RLIMIT_FSIZE, (8, 8))

        self.write("old", "older")
        for words in (["convert", "lawn.bif"], ["generate", "grid"], ["solve", "lawn.bif"]):
            output, errors = self.run_program(*words, "--output", "old", preexec_fn=no_room,
                                              status=1)
            self.assertIn("cannot write", errors)
            self.assertEqual(self.read("old"), "older")
        self.assertIn("log10 Z", output)
        self.assertEqual(sorted(os.listdir(self.folder)), ["lawn.bif", "lawn.erg", "old"])

    def test_a_closed_pipe_is_an_error(self):
        reader, writer = os.pipe()
        os.close(reader)
        self.addCleanup(os.close, writer)
        for command in ("convert", "solve"):
            self.assertIn("standard output",
                          self.run_program(command, "lawn.bif", stdout=writer, status=1)[1])

    def test_the_instances_are_what_their_commands_make(self):
        lines = (ROOT / "instances/README.md").read_text().split("`")
        commands = [line.split()[1:] for line in lines if line.startswith("reckon generate")]
        self.assertGreater(len(commands), 3)
        for words in commands:
            for name in self.answer(*words)["files"]:
                self.assertEqual(self.read(name), (ROOT / "instances" / name).read_text())


if __name__ == "__main__":
    main()
