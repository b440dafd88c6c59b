"""Installs modelc as its users do, outside the checkout, and uses each install.

`make check-install` runs this. The wheel and a git URL go into clean environments under this
Python and under 3.13, and one more has every dependency at its lower bound.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import tomllib
import zipfile
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
NEWEST = "3.13"
UV = (sys.executable, "-m", "uv", "--quiet", "--no-config")
# The first two could lead back to the checkout, and the last makes every command slow.
UNSET = ("PYTHONPATH", "VIRTUAL_ENV", "PYTHONDONTWRITEBYTECODE")
JOBS = int(os.environ.get("JOBS", "2"))


def run(*command: str | Path, cwd: Path, **variables: str) -> str:
    inherited = {name: value for name, value in os.environ.items() if name not in UNSET}
    done = subprocess.run(command, cwd=cwd, env=inherited | variables, capture_output=True)
    if done.returncode:
        printed = (done.stdout + done.stderr).decode(errors="replace")
        sys.exit(f"Failed: {' '.join(map(str, command))}\n{printed}")
    return done.stdout.decode().strip()


def follow_pip() -> None:
    """uv reads none of pip's settings, and a machine may reach PyPI only through them."""
    listed = run(sys.executable, "-m", "pip", "config", "list", cwd=ROOT).splitlines()
    settings = {key: value.strip("'") for key, _, value in (line.partition("=") for line in listed)}
    for key, variable in (("index-url", "UV_DEFAULT_INDEX"), ("cert", "SSL_CERT_FILE")):
        for section in (":env:", "install", "global"):
            if value := settings.get(f"{section}.{key}"):
                os.environ.setdefault(variable, value)


def commit_copy(work: Path) -> Path:
    """A repository of the files as they are now, without what git ignores, such as old builds."""
    store, copy = work / "store.git", work / "source"
    run("git", "init", "--bare", store, cwd=work)
    git = ("git", f"--git-dir={store}", f"--work-tree={ROOT}")
    run(*git, "add", "--all", cwd=ROOT)
    author = ("-c", "user.name=check", "-c", "user.email=check@example.invalid")
    run(*git, *author, "commit", "--no-verify", "--no-gpg-sign", "-m", "Copy", cwd=ROOT)
    run("git", "clone", store, copy, cwd=work)
    return copy


def build_wheel(source: Path, work: Path) -> Path:
    """Builds it from the source distribution, and so checks both for missing files."""
    run(*UV, "build", "--python", sys.executable, "--out-dir", work / "dist", source, cwd=work)
    [wheel] = (work / "dist").glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        held = set(archive.namelist())
    settings = tomllib.loads((source / "pyproject.toml").read_text("utf-8"))
    release = "-".join(wheel.name.split("-")[:2])
    wanted = {"modelc/py.typed", f"{release}.dist-info/licenses/LICENSE"}
    for package, folder in settings["tool"]["setuptools"]["package-dir"].items():
        names = run("git", "ls-files", cwd=source / folder).splitlines()
        wanted.update(f"{package.replace('.', '/')}/{name}" for name in names)
    if missing := sorted(wanted - held):
        sys.exit(f"The wheel lacks {', '.join(missing)}. See [tool.setuptools] in pyproject.toml.")
    return wheel


def newest_python(work: Path) -> Path | None:
    # A version manager leaves names on the PATH that do not start.
    if found := shutil.which(f"python{NEWEST}"):
        asked = [found, "-c", "import sys; print(sys.executable)"]
        answer = subprocess.run(asked, capture_output=True, text=True)
        if not answer.returncode:
            return Path(answer.stdout.strip())
    if not shutil.which("micromamba"):
        return None
    channel = ("--override-channels", "-c", "conda-forge")
    run("micromamba", "create", "-y", "-p", work / "conda", *channel, f"python={NEWEST}", cwd=work)
    return work / "conda/bin/python"


def check_bounds(installed: str) -> None:
    """A bound that another dependency overrules is never tested."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = (each for name, each in project["optional-dependencies"].items() if name != "dev")
    versions = dict(re.findall(r"(\S+)==(\S+)", installed))
    for requirement in chain(project["dependencies"], *extras):
        if ">=" in requirement:  # the others are our own extras, and caps for one platform
            name, _, bound = requirement.partition(",")[0].partition(">=")
            if not re.fullmatch(re.escape(bound) + r"(\.0)*", found := versions[name.lower()]):
                sys.exit(f"The lowest {name} that installs is {found}, but the bound is {bound}.")


def check(work: Path, python: Path, installs: dict[str, tuple[str | Path, ...]]) -> None:
    """These installs share a cache of compiled code, so only the first is slow to run."""
    cache = tempfile.mkdtemp(dir=work)
    for name, requirements in installs.items():
        start, folder = time.monotonic(), Path(tempfile.mkdtemp(dir=work))
        own = folder / "env/bin/python"
        run(*UV, "venv", "--python", python, folder / "env", cwd=folder)
        run(*UV, "pip", "install", "--python", own, *requirements, cwd=folder)
        extras = "all" if any("[all]" in str(each) for each in requirements) else "none"
        if "lowest-direct" in requirements:
            check_bounds(run(*UV, "pip", "freeze", "--python", own, cwd=folder))
        run(own, "-I", ROOT / ".ci/use_install.py", extras, cwd=folder, MODELC_CACHE=cache)
        version = run(own, "--version", cwd=folder)
        print(f"{version}, {name}: works ({time.monotonic() - start:.0f} s)", flush=True)


def main(work: Path) -> None:
    follow_pip()
    source = commit_copy(work)
    wheel, url = build_wheel(source, work), f"git+{source.as_uri()}"
    # uv lowers only what it is asked for by name, so it is given the list as well as the wheel.
    lowest = ("--resolution", "lowest-direct", "-r", source / "pyproject.toml", "--extra", "all")
    this = Path(sys.executable)
    groups: list[tuple[Path, dict[str, tuple[str | Path, ...]]]] = [
        (this, {"every lower bound": (f"{wheel}[all]", *lowest)}),
        (this, {"the wheel": (wheel,), "a git URL": (url,)}),
    ]
    if newest := newest_python(work):
        groups.append((newest, {"the wheel with [all]": (f"{wheel}[all]",), "a git URL": (url,)}))
    else:
        print(f"SKIPPED: Python {NEWEST}. Put python{NEWEST} or micromamba on the PATH.")
    with ThreadPoolExecutor(JOBS) as pool:
        for job in [pool.submit(check, work, *group) for group in groups]:
            job.result()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="modelc-install-") as scratch:
        main(Path(scratch).resolve())
