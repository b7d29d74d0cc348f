"""Builds plug-ins as a user does, from the public headers alone."""

import subprocess
import tempfile
from pathlib import Path

from harness import ROOT

FOLDER = tempfile.TemporaryDirectory(prefix="bitlane-plugins-")
EXPANDER = ROOT / "examples/part/expander.c"
REPEATER = ROOT / "examples/repeater/repeater.c"
SAMPLES = ROOT / "tests/plugins/samples.c"
STATEFUL = ROOT / "tests/plugins/stateful.c"
THREADS = ROOT / "tests/plugins/threads.c"
MISTAKES = ROOT / "tests/plugins/mistakes.cpp"


def built(source, output=None, include=ROOT / "include"):
    """The shared object of a C or C++ file. It is built once, unless `output` names it."""
    plugin = output or Path(FOLDER.name, source.stem + ".so")
    if output or not plugin.exists():
        compiler = ["c++", "-std=c++11"] if source.suffix == ".cpp" else ["cc", "-std=c99"]
        subprocess.run([*compiler, "-shared", "-fPIC", "-Wall", "-Wextra", "-Wpedantic", "-Werror",
                        "-Wno-missing-field-initializers", "-Wl,--no-undefined", "-I", include,
                        "-I", ROOT / "drivers", source, "-o", plugin], check=True)
    return plugin


def example_flags():
    """For a command that must know the type of every example."""
    return [word for source in (EXPANDER, REPEATER) for word in ("--plugin", built(source))]
