"""What a run came to."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from ._coverage import Coverage
from ._errors import BadInput
from ._library import CFinding, text_of
from ._values import PICOSECONDS


@dataclass(frozen=True)
class Finding:
    """All that one part raised under one id. The message, time and line are the first case's."""

    id: str
    part: str
    message: str
    reference: str
    basis: str
    time: float
    count: int
    is_error: bool
    is_allowed: bool = False
    file: str | None = None
    line: int | None = None

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}: " if self.file else ""
        return (f"{place}{'error' if self.is_error else 'warning'} {self.id} in {self.part} at "
                f"{self.time * 1e6:.3f} us: {self.message}")


def finding_from_c(raw: CFinding) -> Finding:
    return Finding(text_of(raw.id), text_of(raw.part), text_of(raw.message), text_of(raw.reference),
                   text_of(raw.basis), raw.time_ps / PICOSECONDS, raw.count, raw.is_error,
                   raw.is_allowed, text_of(raw.file) or None, raw.line or None)


@dataclass(frozen=True)
class Expectation:
    text: str
    ok: bool
    actual: float | None
    reason: str | None
    file: str | None  # None for a step of the board's script
    line: int

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.file else f"line {self.line}"
        actual = None if self.actual is None else f"actual {self.actual}"
        return ": ".join(piece for piece in (place, self.text, actual, self.reason) if piece)


@dataclass(frozen=True)
class Transaction:
    part: str
    time: float
    text: str
    file: str | None
    line: int | None


@dataclass(frozen=True)
class Eye:
    """A channel's figures at its receiving pin. Most are None until that has received bits."""

    channel: str
    bit_rate: float | None
    eq: int | None
    ber: float | None
    eye_width_ui: float | None
    eye_height_v: float | None
    margin_db: float | None
    insertion_loss_db: float | None
    amplitude_v: float | None
    delay_s: float | None


class Eyes(dict[str, Eye]):
    """It lists the receiving pins, and the name of a pin's net also finds its eye."""

    def __init__(self, channels: Mapping[str, Any]) -> None:
        super().__init__((pin, Eye(*(row.get(field.name) for field in fields(Eye))))
                         for pin, row in channels.items())
        self._pins = {net: pin for pin, row in channels.items() for net in row.get("nets", ())}

    def __missing__(self, net: str) -> Eye:
        return self[self._pins[net]]


@dataclass(frozen=True)
class Report:
    """The result of `bitlane run --json`, which is in `json` as it was written."""

    json: Mapping[str, Any]

    @property
    def ok(self) -> bool:
        return bool(self.json["ok"])

    @property
    def time(self) -> float:
        return float(self.json.get("simulated_s", 0))

    @property
    def counters(self) -> dict[str, float | None]:
        """By names such as "monitor.frames"."""
        return {f"{part}.{name}": value for part, counters in self.json.get("parts", {}).items()
                for name, value in counters.items()}

    @property
    def findings(self) -> list[Finding]:
        """JSON does not say which are allowed; Bench.findings does."""
        return [Finding(row["id"], row["part"], row["message"], row["reference"], row["basis"],
                        row["time_s"], row["count"], row["severity"] == "error",
                        file=row.get("file"), line=row.get("line"))
                for row in self.json.get("findings", [])]

    @property
    def expectations(self) -> list[Expectation]:
        return [Expectation(row["text"], row["ok"], row["actual"], row.get("reason"),
                            row.get("file"), row["line"])
                for row in self.json.get("expectations", [])]

    @property
    def transactions(self) -> list[Transaction]:
        return [Transaction(row["part"], row["time_s"], row["text"], row.get("file"),
                            row.get("line")) for row in self.json.get("transactions", [])]

    @property
    def notes(self) -> list[str]:
        return [row["text"] for row in self.json.get("notes", [])]

    @property
    def was_interrupted(self) -> bool:
        return "the run was interrupted" in self.notes

    @property
    def coverage(self) -> Coverage:
        if "coverage" not in self.json:
            raise BadInput(f"this run has no coverage: {self.json['error']}" if "error" in self.json
                           else "this run has no coverage; ask for it with coverage=True")
        return Coverage(self.json["coverage"])

    @property
    def eyes(self) -> dict[str, Eye]:
        """By the receiving pin of each wire that has a channel, or by that pin's net."""
        return Eyes(self.json.get("channels", {}))
