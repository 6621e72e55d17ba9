"""Has CMake build the Python module and the `reckon` command. The rest is in pyproject.toml."""

import hashlib
import os
import platform
import re
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent
# ./dev asks for a manylinux wheel. That needs patchelf, and dpkg for the licences.
MANYLINUX = "RECKON_MANYLINUX" in os.environ
ON_EVERY_LINUX = re.compile(r"lib(c|m|dl|rt|pthread|gcc_s|stdc\+\+)\.so|ld-linux")
COMPILED_IN = ["boost/version.hpp", "cadical.hpp", "CLI", "eigen3/Eigen", "nlohmann", "pybind11"]


def output(*command: object) -> str:
    return subprocess.check_output(list(map(str, command)), text=True)


def bundle(binaries: list[Path], folder: Path) -> list[Path]:
    """Has the binaries load copies of their libraries, from the folder. Returns the originals."""
    needed = re.findall(r"(\S+) => (.+) \(0x", output("ldd", *binaries))
    libraries = {name: Path(path) for name, path in needed if not ON_EVERY_LINUX.match(name)}
    # A process loads one library of each name, and another package may need another version.
    copies = {name: folder / name.replace(
        ".so", f"-{hashlib.sha256(path.read_bytes()).hexdigest()[:8]}.so", 1)
        for name, path in libraries.items()}
    folder.mkdir()
    for name, copy in copies.items():
        shutil.copy(libraries[name], copy)
        output("patchelf", "--set-soname", copy.name, copy)
    renames = [word for name, copy in copies.items()
               for word in ("--replace-needed", name, copy.name)]
    for file in [*binaries, *copies.values()]:
        output("patchelf", *renames, file)
        output("patchelf", "--force-rpath", "--set-rpath",
               f"$ORIGIN/{os.path.relpath(folder, file.parent)}", file)
    return list(libraries.values())


def copy_licences(libraries: list[Path], folder: Path) -> None:
    """Debian's notice for each package, and the full texts that the notices refer to."""
    owners = output("dpkg-query", "--search", *(f"*/{path.parent.name}/{path.name}"
                                                for path in libraries),
                    *(f"/usr/include/{header}" for header in COMPILED_IN))
    folder.mkdir()
    for package in re.findall(r"(?m)^[^:]+", owners):
        notice = shutil.copy(f"/usr/share/doc/{package}/copyright", folder / package)
        for text in re.findall(r"/usr/share/common-licenses/[\w.-]*\w", notice.read_text("utf-8")):
            shutil.copy(text, folder)


class CMakeBuild(build_ext):  # type: ignore[misc]
    def build_extension(self, extension: Extension) -> None:
        # ./dev names a folder that it has configured, so that nothing is compiled twice.
        folder = os.environ.get("RECKON_CONFIGURED_BUILD")
        if folder is None:
            folder = str(Path(self.build_temp).resolve() / "cmake")
            subprocess.run(["cmake", "-S", ROOT, "-B", folder, "-DCMAKE_UNITY_BUILD=ON",
                            "-DRECKON_PYTHON=ON", "-DRECKON_TESTS=OFF",
                            f"-DPython_EXECUTABLE={sys.executable}"], check=True)
        jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(min(os.cpu_count() or 1, 8))
        subprocess.run(["cmake", "--build", folder, "--parallel", jobs, "--target",
                        "reckon_python", "reckon_wheel_command"], check=True)
        module = Path(self.get_ext_fullpath(extension.name)).resolve()
        subprocess.run(["cmake", "--install", folder, "--component", "python", "--strip",
                        "--prefix", module.parent], check=True)
        if MANYLINUX:
            libraries = bundle([module, module.parent / "bin" / "reckon"], module.parent / "lib")
            copy_licences(libraries, module.parent / "licenses")


version = re.findall(r"project\(reckon VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0]
options = {"build": {"build_base": "build/setuptools"}}
if MANYLINUX:
    glibc = platform.libc_ver()[1].replace(".", "_")
    options["bdist_wheel"] = {"plat_name": f"manylinux_{glibc}_{platform.machine()}"}
setup(version=version, ext_modules=[Extension("reckon._core", [])],
      cmdclass={"build_ext": CMakeBuild}, options=options)
