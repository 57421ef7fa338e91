"""Behind `Start hierweibull.bat`: it keeps a working .venv beside that, and opens the page.

Any Python from 3.7 on can run this file, also one that cannot run hierweibull.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
import subprocess
import sys
from pathlib import Path

PROJECT = Path(__file__).absolute().parent.parent
ENVIRONMENT = PROJECT / ".venv"
OWN_PYTHON = str(ENVIRONMENT / "Scripts" / "python.exe")
STAMP = ENVIRONMENT / "installed.txt"
# The libraries have wheels for these alone. The tested versions come first.
VERSIONS, PLATFORM = ["3.13", "3.12", "3.11", "3.14"], "win-amd64"
WHICH_TO_INSTALL = (
    'Install Python 3.13 from python.org with the "Windows installer (64-bit)", also on an ARM '
    "computer. Then start hierweibull again. Other versions of Python can stay."
)
_DESCRIBE = """import json, sys, sysconfig
is_usual = sys.implementation.name == "cpython" and not sysconfig.get_config_var("Py_GIL_DISABLED")
version = "%d.%d%s" % (*sys.version_info[:2], "" if is_usual else " (a special build)")
print(json.dumps([version, sysconfig.get_platform()]))"""
# The first is quick enough for every start. The second also finds a damaged library.
_FIND = """import importlib.util as u
assert all(map(u.find_spec, ["hierweibull", "numba", "nutpie", "pymc"]))"""
_IMPORT = """import hierweibull.app.server, hierweibull.app.site, hierweibull.cli, waitress
hierweibull.cli.main(["--version"])"""
_CRASHED = 1


def output_of(*command: str) -> str | None:
    """None if it cannot be run, or fails."""
    try:
        ran = subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL, check=True)
    except (OSError, subprocess.CalledProcessError):
        return None
    return ran.stdout.decode(errors="replace")


def described(*python: str) -> tuple[str, str] | None:
    """Its version and its platform."""
    try:
        version, platform = json.loads(output_of(*python, "-I", "-c", _DESCRIBE) or "")
    except ValueError:
        return None
    return version, platform


def is_suitable(description: tuple[str, str] | None) -> bool:
    return description is not None and description[0] in VERSIONS and description[1] == PLATFORM


def suitable_python() -> tuple[str, ...]:
    tags = re.findall(r"(?m)^\s*(-V:[^\s\[]+|-\d[\w.-]*)", output_of("py", "-0") or "")
    commands = [*(("py", tag) for tag in tags), ("python",), (sys.executable,)]
    found = {own: command for command in reversed(commands) for own in [described(*command)] if own}
    for version in VERSIONS:
        if (version, PLATFORM) in found:
            return found[version, PLATFORM]
    others = ", ".join(f"Python {version} for {platform}" for version, platform in sorted(found))
    sys.exit(f"hierweibull cannot run on {others or 'this Python'}.\n{WHICH_TO_INSTALL}")


def rebuild() -> None:
    python = suitable_python()
    print("Setting up a fresh .venv folder.", flush=True)
    if subprocess.call([*python, "-m", "venv", "--clear", str(ENVIRONMENT)]):
        sys.exit(f"Close any other hierweibull window, delete {ENVIRONMENT}, and start again.")


def wanted_stamp() -> bytes:
    """The code is run from the project's own files, so only their place and libraries matter."""
    about = os.fsencode(PROJECT) + (PROJECT / "pyproject.toml").read_bytes()
    return hashlib.sha256(about).hexdigest().encode()


def is_installed() -> bool:
    return STAMP.is_file() and STAMP.read_bytes() == wanted_stamp()


def install() -> None:
    print("Installing hierweibull. This needs the internet, and takes some minutes.", flush=True)
    if subprocess.call([OWN_PYTHON, "-m", "pip", "install", "--editable", str(PROJECT)]):
        sys.exit("The installation failed. Check the internet connection, and start again.")
    STAMP.write_bytes(wanted_stamp())


def is_broken() -> bool:
    check = _FIND if is_installed() else "import pip._internal.cli.main"
    return not is_suitable(described(OWN_PYTHON)) or output_of(OWN_PYTHON, "-c", check) is None


def main(arguments: list[str]) -> int:
    page = [OWN_PYTHON, "-m", "hierweibull", "app", *arguments]
    if is_broken():
        rebuild()
    if not is_installed():
        install()
        return subprocess.call(page)
    code = subprocess.call(page)
    if code != _CRASHED or output_of(OWN_PYTHON, "-c", _IMPORT) is not None:
        return code
    rebuild()
    install()
    return subprocess.call(page)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(0)
