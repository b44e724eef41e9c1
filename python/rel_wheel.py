"""The build backend: CMake makes the package, and this packs it as a wheel."""

import base64
import hashlib
import os
import re
import subprocess
import sysconfig
import tarfile
import tempfile
import tomllib
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
VERSION = re.findall(r"project\(rel VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0]
STEM = f"{PROJECT['name'].replace('-', '_')}-{VERSION}"
# The package calls the library through ctypes, so one wheel serves all versions of Python.
TAG = "py3-none-" + sysconfig.get_platform().replace("-", "_")


def _metadata() -> str:
    lines = ["Metadata-Version: 2.1", f"Name: {PROJECT['name']}", f"Version: {VERSION}"]
    lines += [f"Summary: {PROJECT['description']}", f"Requires-Python: {PROJECT['requires-python']}"]
    lines += [f"Requires-Dist: {need}" for need in PROJECT["dependencies"]]
    for extra, needs in PROJECT["optional-dependencies"].items():
        lines.append(f"Provides-Extra: {extra}")
        lines += [f'Requires-Dist: {need}; extra == "{extra}"' for need in needs]
    return "\n".join(lines) + "\n"


def _install(scratch: Path) -> Path:
    """Builds the package, in build/ if the checkout has a release build there, and returns its folder."""
    build = ROOT / "build"
    cache = (build / "CMakeCache.txt").read_text() if (build / "CMakeCache.txt").exists() else ""
    if "CMAKE_BUILD_TYPE:STRING=Release\n" not in cache or f"rel_SOURCE_DIR:STATIC={ROOT}\n" not in cache:
        build = scratch / "build"
        options = [f"-DREL_{name}=OFF" for name in ("BUILD_TESTS", "WITH_MPI", "WARNINGS_AS_ERRORS")]
        if subprocess.run(["cmake", "-S", ROOT, "-B", build, *options], check=False).returncode != 0:
            raise RuntimeError("Rel cannot be built here. Install the build packages of scripts/packages.")
    cores = str(len(os.sched_getaffinity(0)))
    subprocess.run(["cmake", "--build", build, "--parallel", cores, "--target", "rel_python"], check=True)
    package = scratch / "package"
    install = ["--component", "python", "--strip", "--prefix", str(package)]
    subprocess.run(["cmake", "--install", str(build), *install], check=True)
    return package


def build_wheel(
    wheel_directory: str, config_settings: object = None, metadata_directory: object = None
) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        package = _install(Path(scratch))
        info = package / f"{STEM}.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(_metadata())
        (info / "WHEEL").write_text(f"Wheel-Version: 1.0\nRoot-Is-Purelib: false\nTag: {TAG}\n")
        scripts = "".join(f"{name} = {target}\n" for name, target in PROJECT["scripts"].items())
        (info / "entry_points.txt").write_text("[console_scripts]\n" + scripts)
        name = f"{STEM}-{TAG}.whl"
        with zipfile.ZipFile(Path(wheel_directory) / name, "w", zipfile.ZIP_DEFLATED) as wheel:
            record = ""
            for path in sorted(path for path in package.rglob("*") if path.is_file()):
                wheel.write(path, path.relative_to(package))
                digest = base64.urlsafe_b64encode(hashlib.sha256(path.read_bytes()).digest()).rstrip(b"=")
                record += f"{path.relative_to(package)},sha256={digest.decode()},{path.stat().st_size}\n"
            wheel.writestr(f"{info.name}/RECORD", f"{record}{info.name}/RECORD,,\n")
    return name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    files = subprocess.run(["git", "ls-files", "-z"], cwd=ROOT, check=True, capture_output=True, text=True)
    name = f"{STEM}.tar.gz"
    with tarfile.open(Path(sdist_directory, name), "w:gz") as tar, tempfile.TemporaryDirectory() as scratch:
        for path in files.stdout.split("\0")[:-1]:
            tar.add(ROOT / path, f"{STEM}/{path}")
        (Path(scratch) / "PKG-INFO").write_text(_metadata())
        tar.add(Path(scratch) / "PKG-INFO", f"{STEM}/PKG-INFO")
    return name
