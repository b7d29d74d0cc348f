"""Builds the wheel, for pip (PEP 517) and for `make wheel`, with the standard library alone.

The wheel carries libbitlane. BITLANE_LIBRARY names one that is built already; otherwise CMake
builds it. As a script, this takes the folder for the wheel.
"""

import base64
import hashlib
import io
import os
import re
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TAG = "py3-none-" + re.sub(r"[-.]", "_", sysconfig.get_platform())
PRELOAD = "libbitlane_exec.so"
SOURCES = ("CMakeLists.txt", "LICENSE", "README.md", "pyproject.toml", "cli", "cmake", "docs",
           "drivers", "examples", "hdl", "include", "preload", "python", "src", "tools")


def version() -> str:
    return str(re.findall(r"project\(bitlane VERSION (\S+)",
                          (ROOT / "CMakeLists.txt").read_text())[0])


def metadata() -> bytes:
    return (f"Metadata-Version: 2.1\nName: bitlane\nVersion: {version()}\n"
            "Summary: A virtual lab bench for serial-link hardware\nRequires-Python: >=3.10\n"
            "Classifier: Framework :: Pytest\nClassifier: Typing :: Typed\n"
            "Description-Content-Type: text/markdown\n\n").encode() + (
                ROOT / "docs/python.md").read_bytes()


def libraries_at(library: Path) -> dict[str, bytes]:
    """That for Linux programs lies beside libbitlane, or once installed in a folder there."""
    for preload in library.with_name(PRELOAD), library.parent / "bitlane" / PRELOAD:
        if preload.exists():
            return {"bitlane/libbitlane.so": library.read_bytes(),
                    f"bitlane/{PRELOAD}": preload.read_bytes()}
    raise SystemExit(f"there is no {PRELOAD} beside {library}; name a libbitlane.so that is built "
                     "or installed")


def libraries() -> dict[str, bytes]:
    if os.environ.get("BITLANE_LIBRARY"):
        return libraries_at(Path(os.environ["BITLANE_LIBRARY"]).resolve())
    with tempfile.TemporaryDirectory(prefix="bitlane-wheel-") as folder:
        try:
            subprocess.run(["cmake", "--log-level=WARNING", "-S", ROOT, "-B", folder], check=True)
            subprocess.run(["cmake", "--build", folder, "--target", "bitlane_shared", "-j",
                            str(len(os.sched_getaffinity(0)))], check=True)
        except (OSError, subprocess.CalledProcessError) as failure:
            packages = subprocess.check_output(
                ["sh", ROOT / "tools/install-packages.sh", "--list", "build"], text=True)
            raise SystemExit(f"libbitlane could not be built: {failure}\n"
                             f"On Debian it needs: make {packages}") from None
        return libraries_at(Path(folder) / "libbitlane.so")


def record_line(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
    return f"{name},sha256={digest},{len(content)}\n"


def wheel_files() -> dict[str, bytes]:
    info = f"bitlane-{version()}.dist-info"
    files = {f"bitlane/{path.name}": path.read_bytes()
             for path in sorted((ROOT / "python/bitlane").iterdir())
             if path.suffix in (".py", ".typed")}
    files |= libraries()
    files[f"{info}/METADATA"] = metadata()
    files[f"{info}/LICENSE"] = (ROOT / "LICENSE").read_bytes()
    files[f"{info}/entry_points.txt"] = b"[pytest11]\nbitlane = bitlane.testing\n"
    files[f"{info}/WHEEL"] = ("Wheel-Version: 1.0\nGenerator: bitlane\nRoot-Is-Purelib: false\n"
                              f"Tag: {TAG}\n").encode()
    record = "".join(record_line(name, content) for name, content in files.items())
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()
    return files


def build_wheel(wheel_directory: str, config_settings: object = None,
                metadata_directory: str | None = None) -> str:
    files = wheel_files()
    path = Path(wheel_directory) / f"bitlane-{version()}-{TAG}.whl"
    unfinished = path.with_suffix(".part")
    with zipfile.ZipFile(unfinished, "w") as wheel:
        for name, content in files.items():
            # It has a fixed date, so the same files give the same wheel.
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (0o100755 if name.endswith(".so") else 0o100644) << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
    unfinished.replace(path)
    return path.name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    def wanted(entry: tarfile.TarInfo) -> tarfile.TarInfo | None:
        return None if Path(entry.name).name in ("build", "__pycache__") else entry

    stem = f"bitlane-{version()}"
    with tarfile.open(Path(sdist_directory) / f"{stem}.tar.gz", "w:gz") as archive:
        for name in SOURCES:
            archive.add(ROOT / name, f"{stem}/{name}", filter=wanted)
        about = tarfile.TarInfo(f"{stem}/PKG-INFO")
        about.size = len(metadata())
        archive.addfile(about, io.BytesIO(metadata()))
    return f"{stem}.tar.gz"


if __name__ == "__main__":
    print(Path(sys.argv[1]) / build_wheel(sys.argv[1]))
