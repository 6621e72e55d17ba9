"""Runs clang-tidy on each unit of a build, but for those that it has passed just as they are."""
import functools
import hashlib
import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PASSED = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "reckon" / "tidy"
TIDY = ["clang-tidy", f"--config-file={ROOT / '.clang-tidy'}", "--quiet",
        "--extra-arg=-Wno-unknown-warning-option"]


def digest(text: bytes) -> str:
    """The same in every clone."""
    return hashlib.sha256(text.replace(bytes(ROOT), b"")).hexdigest()


@functools.cache
def file_digest(path: str) -> str:
    return digest(path.encode() + Path(path).read_bytes())


def key_of(unit: dict[str, str], version: bytes) -> str:
    """Of all that the verdict depends on: the linter, its rules, the flags and each file read."""
    command = shlex.split(unit["command"])
    del command[command.index("-o"):command.index("-o") + 2]
    rule = subprocess.run([*command, "-M"], cwd=unit["directory"], check=True, text=True,
                          stdout=subprocess.PIPE).stdout
    files = [str(ROOT / ".clang-tidy"), *shlex.split(rule.replace("\\\n", ""))[1:]]
    return digest(version + " ".join([*TIDY, *command, *map(file_digest, files)]).encode())


def passes(unit: dict[str, str], build: str, version: bytes) -> bool:
    mark = PASSED / key_of(unit, version)
    if not mark.exists():
        run = subprocess.run([*TIDY, "-p", build, unit["file"]], text=True, capture_output=True)
        if run.returncode != 0:
            print(run.stdout, run.stderr, flush=True)
            return False
    mark.touch()
    return True


def main(build: str) -> int:
    PASSED.mkdir(parents=True, exist_ok=True)
    version = subprocess.run(["clang-tidy", "--version"], check=True, capture_output=True).stdout
    listed = json.loads((Path(build) / "compile_commands.json").read_text())
    units = {unit["file"]: unit for unit in listed}.values()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        verdicts = list(pool.map(lambda unit: passes(unit, build, version), units))
    return 0 if verdicts and all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
