"""What runs have checked, and the sum of several."""

import codecs
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from ._errors import BadInput, HostError
from ._library import BAD_INPUT, OK, CError, TextStream, lib, text_of
from ._values import FileName, c_list


def merge_texts(*reports: str) -> tuple[str, str]:
    """The sum of JSON reports, as a summary and as JSON."""
    texts, error = c_list(reports), CError()
    summary, merged = TextStream(), TextStream()
    status = lib.bl_merge_coverage(texts, summary.pointer, merged.pointer, error)
    printed = summary.close(), merged.close()
    if status != OK:
        raise (BadInput if status == BAD_INPUT else HostError)(text_of(error.message))
    return printed


@dataclass(frozen=True)
class Coverage:
    """`json` is the report's `coverage`. As text, it is what `bitlane coverage` prints."""

    json: Mapping[str, Any]

    @property
    def runs(self) -> int:
        return int(self.json["runs"])

    def rules(self, status: str) -> set[tuple[str, str]]:
        """The part types and ids of the rules that have a status, such as "never-reached"."""
        if status not in ("broken", "checked", "never-reached", "untracked"):
            raise BadInput(f"{status!r} is not a status; use 'broken', 'checked', 'never-reached' "
                           "or 'untracked'")
        return {(row["type"], row["id"]) for row in self.json["rules"] if row["status"] == status}

    def save(self, path: FileName) -> None:
        """For merge_coverage() and `bitlane coverage`. The file is written whole or not at all."""
        unfinished = Path(f"{os.fspath(path)}.{os.getpid()}.part")
        try:
            unfinished.write_text(merge_texts(as_report(self))[1], encoding="utf-8")
            os.replace(unfinished, path)
        finally:
            unfinished.unlink(missing_ok=True)

    def __str__(self) -> str:
        return merge_texts(as_report(self))[0].strip("\n")


class Covered(Protocol):
    """A report, or a sweep's point."""

    @property
    def coverage(self) -> Coverage: ...


def as_report(coverage: Coverage) -> str:
    return json.dumps({"coverage": dict(coverage.json)})


def merged_file(path: FileName) -> str:
    """It is merged alone first, so that an error can name it."""
    try:
        text = os.fsdecode(Path(path).read_bytes().removeprefix(codecs.BOM_UTF8))
        if "\0" in text:
            raise BadInput("this is not a JSON report in UTF-8")
        return merge_texts(text)[1]
    except OSError as failure:
        raise BadInput(f"cannot read '{os.fspath(path)}': {failure.strerror}") from None
    except BadInput as failure:
        raise BadInput(f"{os.fspath(path)}: {failure}") from None


def merge_coverage(*sources: Coverage | Covered | FileName) -> Coverage:
    """Adds up reports, sweeps' points, other sums, and JSON files of any of them."""
    reports = [merged_file(source) if isinstance(source, (str, os.PathLike))
               else as_report(source if isinstance(source, Coverage) else source.coverage)
               for source in sources]
    return Coverage(json.loads(merge_texts(*reports)[1])["coverage"])
