"""Checks that no two files define one type or inline function.

A compiler sees one unit at a time, and a linker keeps either definition without a word. So all the
headers are compiled as one unit, and a source file must keep its types in an unnamed namespace.
"""
import json
import re
import shlex
import subprocess
import sys
from pathlib import Path
from typing import Iterator

LINKED_TOGETHER = ["include", "solver", "python/bindings", "tests/support"]
# Highway includes these once for each instruction set, and pybind11's are in a namespace apart.
NOT_ALONE = re.compile(r"HWY_NAMESPACE|hwy/|pybind11|bindings\.hpp|catch\.hpp|support/texts\.hpp")
UNNAMED = re.compile(r"^namespace (HWY_NAMESPACE )?\{$.*?^\}  // namespace( HWY_NAMESPACE)?$",
                     re.M | re.S)
DEFINITION = re.compile(r"^(?:struct|class|union|enum(?: class)?) (\w+)(?: final)?(?: :.*)? \{"
                        r"|^inline .*?(\w+) ?[({=]", re.M)


def files(root: Path, pattern: str) -> list[Path]:
    return [file for folder in LINKED_TOGETHER for file in sorted((root / folder).rglob(pattern))]


def exposed_definitions(root: Path) -> Iterator[str]:
    for file in files(root, "*.cpp"):
        own_header = file.with_suffix(".hpp")
        declared = own_header.read_text() if own_header.exists() else ""
        for found in DEFINITION.finditer(UNNAMED.sub("", file.read_text())):
            name = found[1] or found[2]
            if not re.search(rf"\b{name}[;(]", declared):
                yield f"{file.relative_to(root)}: {name} must be in an unnamed namespace"


def clashes(root: Path, build: Path) -> Iterator[str]:
    units = json.loads((build / "compile_commands.json").read_text())
    command = shlex.split(next(unit["command"] for unit in units if "reckon_front" in unit["file"]))
    headers = [file for file in files(root, "*.hpp") if not NOT_ALONE.search(file.read_text())]
    run = subprocess.run([*command[:command.index("-o")], f"-I{root}/tests", "-fsyntax-only",
                          "-xc++", "-"], text=True, capture_output=True,
                         input="".join(f'#include "{header}"\n' for header in headers))
    if run.returncode != 0:
        yield run.stderr


if __name__ == "__main__":
    root, build = (Path(name).resolve() for name in sys.argv[1:])
    sys.exit("\n".join([*exposed_definitions(root), *clashes(root, build)]) or None)
