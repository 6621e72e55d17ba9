"""Has CMake build the Python module and the `reckon` command. The rest is in pyproject.toml."""

import os
import re
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent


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


version = re.findall(r"project\(reckon VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0]
setup(version=version, ext_modules=[Extension("reckon._core", [])],
      cmdclass={"build_ext": CMakeBuild}, options={"build": {"build_base": "build/setuptools"}})
