"""Check that the README's install line needs no compiler on any system that the README names.

For each system, the packages are chosen as that line chooses them, and each of those very versions must have a wheel.
"""

import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PLATFORMS = ("x86_64-pc-windows-msvc", "aarch64-apple-darwin", "x86_64-apple-darwin", "x86_64-manylinux_2_28")
# The oldest macOS that uv itself supports.
OLDEST_MACOS = "13.0"
# The manual offers these to users.
EXTRAS = ("--extra", "geff", "--extra", "dask")


def python_of_the_readme() -> str:
    """The version of Python that the install line asks for."""
    line = re.search(r"^uv tool install --python (\S+) \.$", (ROOT / "README.md").read_text("utf-8"), re.M)
    if not line:
        sys.exit("README.md has no line of the form: uv tool install --python VERSION .")
    return line[1]


def resolve(platform: str, *arguments: str, stdin: str = "") -> subprocess.CompletedProcess[str]:
    """The finished run of uv, whose standard output holds the chosen versions."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "--quiet", "--no-header", "--no-annotate"]
    target = [
        "--python",
        sys.executable,
        "--python-version",
        python_of_the_readme(),
        "--python-platform",
        platform,
    ]
    return subprocess.run(
        [*command, *target, *arguments],
        input=stdin,
        capture_output=True,
        text=True,
        cwd=ROOT,
        env={**os.environ, "MACOSX_DEPLOYMENT_TARGET": OLDEST_MACOS},
        check=False,
    )


def fault_on(platform: str) -> str | None:
    """What uv says against this platform, or None if all is well with the extras and without them."""
    for extras in ((), EXTRAS):
        chosen = resolve(platform, "pyproject.toml", *extras)
        if chosen.returncode:
            return chosen.stderr
        as_wheels = resolve(platform, "-", "--no-deps", "--only-binary", ":all:", stdin=chosen.stdout)
        if as_wheels.returncode:
            return as_wheels.stderr
    return None


if __name__ == "__main__":
    with ThreadPoolExecutor() as threads:
        faults = list(threads.map(fault_on, PLATFORMS))
    for platform, fault in zip(PLATFORMS, faults, strict=True):
        print(f"{platform}: {'every package has a wheel' if fault is None else fault}")
    sys.exit(any(fault is not None for fault in faults))
