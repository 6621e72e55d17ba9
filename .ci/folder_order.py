"""Checks that each folder of solver/ includes only those before it in CMakeLists.txt."""
import re
import sys
from pathlib import Path
from typing import Iterator

INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^/">]+)/')


def folder_order(root: Path) -> list[str]:
    lists = re.findall(r"set\((?:library|front|program)_folders([^)]*)\)",
                       (root / "CMakeLists.txt").read_text())
    return " ".join(lists).split()


def faults(root: Path) -> Iterator[str]:
    order = folder_order(root)
    for entry in sorted((root / "solver").iterdir()):
        if entry.name not in order:
            yield f"solver/{entry.name} is not among the folders in CMakeLists.txt"
    # The public headers come before every folder.
    places = [root / "include"] + [root / "solver" / name for name in order]
    for position, place in enumerate(places):
        forbidden = order[position:] + [".."]
        for file in sorted(place.rglob("*.[ch]pp")):
            for number, line in enumerate(file.read_text().splitlines(), 1):
                found = INCLUDE.match(line)
                if found and found[1] in forbidden:
                    yield (f"{file.relative_to(root)}:{number}: "
                           f"{place.name}/ must not include {found[1]}/")


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(sys.argv[1]))) or None)
