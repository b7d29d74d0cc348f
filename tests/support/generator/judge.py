"""Runs a generated board. Each check gives a list of complaints about the result."""

import json
import os
import re
import resource
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from harness import BITLANE, SANITIZER_STATUS, finding_ids

CPU_LIMIT_S = 120

# A longer run may fill buffers of a fixed size that a short one does not.
GROWTH_ALLOWED_KB = 12_000


@dataclass
class Result:
    status: int
    report: dict  # None if the run gave none
    errors: str
    peak_kb: int
    cpu_s: float

    def findings(self):
        return [row for row in self.report["findings"] if row["severity"] != "note"]

    def failed_checks(self):
        return [row for row in self.report["expectations"] if not row["ok"]]


def run(text, *flags):
    with tempfile.TemporaryDirectory(prefix="bitlane-test-") as name:
        folder = Path(name)
        (folder / "board.yaml").write_text(text)
        # A sanitizer would otherwise keep freed memory back, and fail with a verdict's status.
        options = f"quarantine_size_mb=0:exitcode={SANITIZER_STATUS}"
        environment = dict(os.environ, ASAN_OPTIONS=options,
                           UBSAN_OPTIONS=f"exitcode={SANITIZER_STATUS}")
        with open(folder / "out", "w") as out, open(folder / "errors", "w") as errors:
            child = subprocess.Popen([BITLANE, "run", "board.yaml", "--json", *flags], cwd=folder,
                                     env=environment, stdin=subprocess.DEVNULL, stdout=out,
                                     stderr=errors)
        resource.prlimit(child.pid, resource.RLIMIT_CPU, (CPU_LIMIT_S, CPU_LIMIT_S))
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        output, complaint = (folder / "out").read_text(), (folder / "errors").read_text()
    report = json.loads(output) if child.returncode in (0, 1) and output else None
    if report:
        del report["wall_s"]
    return Result(child.returncode, report, complaint, usage.ru_maxrss,
                  usage.ru_utime + usage.ru_stime)


def no_verdict(result):
    return [f"it ended with status {result.status}: {result.errors.strip()[-600:]}"]


def passes_clean(board, result):
    if not result.report:
        return no_verdict(result)
    complaints = [f"{row['severity']} {row['id']}: {row['message']}" for row in result.findings()
                  if row["severity"] == "error"]
    complaints += [f"a check failed: {row}" for row in result.failed_checks()]
    if len(result.report["expectations"]) < len(board.checks(0)):
        complaints.append("not every check was made")
    return complaints or ([] if result.status == 0 else no_verdict(result))


def names_the_fault(trial, result):
    if not result.report:
        return no_verdict(result)
    if trial.kill.floats_bus and trial.when == "passing":
        is_told = result.status == 1 and "input-floating" in finding_ids(result.report)
        return [] if is_told else [f"{trial}: no input-floating"]
    messages = [row["message"] for row in result.findings()
                if row["id"] == "link-down" and row["part"] == trial.link.receiver]
    if result.status != 1 or not messages:
        return [f"{trial}: status {result.status}, with no link-down for {trial.link.receiver}"]
    if not any(re.search(trial.kill.named, message) for message in messages):
        return [f"{trial}: not named in: {' / '.join(messages)}"]
    held = [row["text"] for row in result.report["expectations"]
            if row["ok"] and row["text"].split()[0] in trial.link.errors]
    return [f"{trial}: `{check}` held on a dead link" for check in held]


def differences(usual, other, where="report"):
    if isinstance(usual, dict) and isinstance(other, dict) and usual.keys() == other.keys():
        return [row for key in usual
                for row in differences(usual[key], other[key], f"{where}.{key}")]
    if isinstance(usual, list) and isinstance(other, list) and len(usual) == len(other):
        return [row for at, pair in enumerate(zip(usual, other))
                for row in differences(*pair, f"{where}[{at}]")]
    return [] if usual == other else [f"{where} is {str(other)[:300]}, not {str(usual)[:300]}"]


def has_one_result(text, usual, ways):
    """`ways` are lists of flags. passes_clean() has made sure that data flows on this board."""
    complaints = []
    for flags in ways:
        other = run(text, *flags)
        found = differences(usual.report, other.report) if other.report else no_verdict(other)
        complaints += [f"with {' '.join(flags)}: {row}" for row in found[:3]]
    return complaints


def has_flat_memory(text_for, seconds):
    """`text_for` gives the board for a length of run."""
    short, long = run(text_for(seconds)), run(text_for(8 * seconds))
    for result in (short, long):
        if not result.report:
            return no_verdict(result)
    if long.peak_kb > short.peak_kb + GROWTH_ALLOWED_KB:
        return [f"memory grew from {short.peak_kb} kB to {long.peak_kb} kB in a longer run"]
    return []
