"""The checkout's Python package, on build/'s library."""

import os
import sys

from harness import ROOT

os.environ["BITLANE_LIBRARY"] = str(ROOT / "build/libbitlane.so")
os.environ["PYTHONPATH"] += os.pathsep + str(ROOT / "python")
sys.path.insert(0, str(ROOT / "python"))

import bitlane  # noqa: E402

__all__ = ["bitlane"]
