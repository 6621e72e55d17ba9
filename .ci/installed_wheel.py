"""Run by .ci/wheel, in an environment with the wheel: that it needs nothing else of the system."""

import bz2
import gzip
import lzma
import os
import re
import subprocess
import sys
import unittest
from pathlib import Path

import reckon

PACKAGE = Path(reckon.__file__).resolve().parent
INSTANCES = Path(__file__).resolve().parents[1] / "instances"
MANYLINUX = re.compile(r"lib(c|m|dl|rt|pthread|gcc_s|stdc\+\+)\.so|ld-linux")


def run(*words: object, **variables: str) -> "subprocess.CompletedProcess[str]":
    return subprocess.run(list(map(str, words)), env={**os.environ, **variables}, check=True,
                          capture_output=True, text=True)


def zstd(data: bytes) -> bytes:
    """A frame of one raw block, of less than 1K. Python has no compressor before 3.14."""
    return b"\x28\xb5\x2f\xfd\0\0" + (len(data) << 3 | 1).to_bytes(3, "little") + data


class WheelTest(unittest.TestCase):
    def assert_travel(self, libraries: list[str]) -> None:
        self.assertGreater(len(libraries), 0)
        self.assertEqual([path for path in map(Path, libraries) if not MANYLINUX.match(path.name)
                          and PACKAGE not in path.resolve().parents], [])

    def test_the_module_links_only_its_own_libraries(self) -> None:
        linked = run("ldd", *PACKAGE.glob("_core*.so")).stdout
        self.assert_travel(re.findall(r"(?m)=> (.+?)(?: \(0x\w+\))?$", linked))

    def test_the_command_loads_only_its_own_libraries(self) -> None:
        """Unlike ldd, this sees those that oneTBB opens as it runs."""
        log = run(PACKAGE / "bin" / "reckon", "solve", INSTANCES / "glass36.uai", "--threads", 2,
                  "--method", "ao-wc-graph", "--samples", 1000, LD_DEBUG="files").stderr
        self.assert_travel(re.findall(r"calling init: (.+)", log))

    def test_encoded_and_compressed_files(self) -> None:
        text = (INSTANCES / "lawn.erg").read_text().replace("grass", "芝生").encode("shift_jis")
        for ending, data in {"gz": gzip.compress(text), "xz": lzma.compress(text),
                             "bz2": bz2.compress(text), "zst": zstd(text)}.items():
            with self.subTest(ending):
                file = Path(f"lawn.erg.{ending}")
                file.write_bytes(data)
                model = reckon.read_model(file, encoding="Shift_JIS")
                self.assertIn("-0.31318", str(reckon.solve(model, evidence={"芝生": "wet"}).log10_z))
                self.assertIn("-0.31318", run(Path(sys.prefix, "bin", "reckon"), "solve", file,
                                              "--encoding", "Shift_JIS", "--observe", "芝生=wet",
                                              "--json").stdout)


if __name__ == "__main__":
    unittest.main()
