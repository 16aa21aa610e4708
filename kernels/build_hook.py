"""The build backend: hatchling, with the compiled kernels put into a wheel. An editable install compiles nothing."""

import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path
from typing import Any

from hatchling import build
from hatchling.build import *  # noqa: F403
from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_KERNELS = Path(__file__).resolve().parent


def get_requires_for_build_wheel(config_settings: Any = None) -> list[str]:
    """Only a wheel needs Numba to be built. In `build-system.requires`, it would slow editable installs too."""
    project = tomllib.loads((_KERNELS.parent / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    compiler = [one for one in project["dependencies"] if one.startswith(("numba", "numpy", "llvmlite"))]
    return build.get_requires_for_build_wheel(config_settings) + compiler


class CompiledKernels(BuildHookInterface):
    """The wheel stays valid for any platform: where its code does not fit, kernels compile on first use."""

    folder: str | None = None

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            return
        self.folder = tempfile.mkdtemp(prefix="scnd-fast-")
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(("NUMBA_", "SCND_FAST_"))}
        command = [sys.executable, "-m", "scnd_kernels.compiler.catalogue", self.folder]
        try:  # pip would strike the folder from PYTHONPATH if it is also that of an editable install
            subprocess.run(command, cwd=_KERNELS, env=inherited | {"PYTHONDONTWRITEBYTECODE": "1"}, check=True)
        except (OSError, subprocess.CalledProcessError) as error:
            if os.environ.get("SCND_FAST_REQUIRE_COMPILED"):
                self.finalize(version, build_data, "")
                raise
            self.app.display_warning(f"not all kernels are in the wheel; the others compile on first use ({error})")
        build_data["force_include"][self.folder] = "scnd_kernels/compiled"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if self.folder:
            shutil.rmtree(self.folder, ignore_errors=True)
