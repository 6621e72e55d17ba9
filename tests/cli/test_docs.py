"""Runs the manual's `sh` blocks. A `text` block after one is how its output starts."""

import os
import re
import subprocess

from program import RECKON, ROOT, ProgramTest, main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```sh\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", re.S | re.M)

# This test is itself part of `./dev test`, after the build.
DEV = '#!/bin/sh\n[ "$1" = test ] && exit\n[ "$1" = run ] && shift && exec reckon "$@"\n'
MPI_SETTINGS = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
                "OMPI_MCA_rmaps_base_oversubscribe": "1"}


def steady_lines(text):
    """Less the time and the decisions, which rest on the clock."""
    return [line for line in text.splitlines() if not line.startswith(("time ", " "))]


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)$", page.read_text())
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


class DocsTest(ProgramTest):
    def test_commands_run_and_print_what_is_shown(self):
        for name in ("instances", "examples"):
            (self.folder / name).symlink_to(ROOT / name)
        (self.folder / "build").mkdir()
        (self.folder / "build/reckon").symlink_to(RECKON)
        self.write("dev", DEV)
        (self.folder / "dev").chmod(0o755)
        path = f"{self.folder}/build:{os.environ['PATH']}"
        blocks = [block for page in PAGES for block in BLOCK.findall(page.read_text())]
        self.assertGreater(len(blocks), 10)
        for commands, shown in blocks:
            if "mpirun" in commands and "MPIRUN" not in os.environ:
                continue
            with self.subTest(commands):
                done = subprocess.run(["bash", "-ec", commands], cwd=self.folder, text=True,
                                      env={**os.environ, **MPI_SETTINGS, "PATH": path},
                                      capture_output=True, timeout=300)
                self.assertEqual(done.returncode, 0, done.stderr)
                expected = steady_lines(shown)
                self.assertEqual(steady_lines(done.stdout)[:len(expected)], expected)

    def test_links_and_benchmarks_exist(self):
        for page in PAGES:
            text = page.read_text()
            prose = re.sub(r"(?ms)^```.*?^```", "", text)  # a C++ lambda looks like a link
            for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", prose):
                target = page.parent / file if file else page
                self.assertTrue(target.exists(), f"{page.name}: {file}")
                if anchor:
                    self.assertIn(anchor, anchors(target), page.name)
            for name in re.findall(r"\./dev bench ([a-z0-9_]+)", text):
                self.assertTrue(list((ROOT / "benchmarks").glob(f"{name}.*")), name)


if __name__ == "__main__":
    main()
