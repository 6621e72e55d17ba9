"""Runs the manual's `python` blocks, a page at a time. A `text` block after one is its output."""

import contextlib
import io
import re
from pathlib import Path

from support import INSTANCES, ROOT, PackageTest, main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```python\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", re.S | re.M)


class ManualTest(PackageTest):
    def test_examples_run_and_print_what_is_shown(self):
        Path("instances").symlink_to(INSTANCES)
        blocks = 0
        for page in PAGES:
            names = {}
            for code, shown in BLOCK.findall(page.read_text()):
                blocks += 1
                with self.subTest(page=page.name, code=code.splitlines()[0]):
                    for package in re.findall(r"(?m)^(?:import|from) (\w+)", code):
                        self.need(package)
                    with contextlib.redirect_stdout(io.StringIO()) as printed:
                        exec(code, names)
                    self.assertEqual(printed.getvalue(), shown)
        self.assertGreater(blocks, 5)


if __name__ == "__main__":
    main()
