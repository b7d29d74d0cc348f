"""One channel's eye, and many runs of one board."""

import itertools
import json
import os
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ._bench import Bench, Board
from ._errors import BadInput
from ._results import Eye, Report
from ._values import FileName, as_setting

SWEEP_FORMAT = 1


def eye(rate: str, channel: object, *, driver: Mapping[str, object] | None = None) -> Eye:
    """Of a channel between a bit-source and a bit-sink: `eye("2.97Gb/s", {"fr4": "20in"})`.

    The channel is written as on a wire, and `driver` has further options of the source.
    """
    source = dict(driver or {}, type="bit-source", rate=rate)
    board = {"bitlane": 2, "parts": {"source": source, "sink": {"type": "bit-sink"}},
             "wires": [{"from": "source.out", "to": "sink.in", "channel": channel}]}
    with Bench(board) as bench:
        bench.until("sink.bits > 0", "10ms")
        return bench.eye("sink.in")


@dataclass(frozen=True)
class Point(Report):
    """One run of a sweep. An invalid one has only its place in the grid, and its `error`."""

    @property
    def number(self) -> int:
        return int(self.json["point"])

    @property
    def params(self) -> dict[str, str]:
        return dict(self.json["params"])

    @property
    def seed(self) -> int:
        return int(self.json["seed"])

    @property
    def error(self) -> str | None:
        return str(self.json["error"]) if "error" in self.json else None


def sweep(board: Board, grid: Mapping[str, Iterable[object]], *, seeds: Iterable[int] = (0,),
          workers: int | None = None, **options: Any) -> list[Point]:
    """Runs the script for each combination of the params in `grid`, on all cores.

    The last changes fastest, and then the seed. Other options are those of Bench.
    """
    fixed = options.pop("params", None) or {}
    running: set[Bench] = set()

    def run(number: int, values: tuple[Any, ...]) -> Point:
        params = dict(zip(grid, map(as_setting, values)))
        place = {"point": number, "params": params, "seed": values[-1]}
        try:
            with Bench(board, params={**fixed, **params}, seed=values[-1], **options) as bench:
                running.add(bench)
                try:
                    bench.run()
                finally:
                    running.discard(bench)
            return Point({**bench.report().json, **place})
        except BadInput as error:
            return Point({"ok": False, "error": str(error), **place})

    axes = [[values] if isinstance(values, str) else values for values in grid.values()]
    with ThreadPoolExecutor(workers or len(os.sched_getaffinity(0))) as pool:
        try:
            return list(pool.map(run, itertools.count(1), itertools.product(*axes, seeds)))
        except BaseException as exception:
            pool.shutdown(wait=False, cancel_futures=True)
            for bench in list(running):
                bench._session.raised.append(exception)
            raise


def rows_of(path: Path) -> list[dict[str, Any]]:
    """As `bitlane merge` does, it passes over a line that was cut short."""
    rows = []
    for line in path.read_bytes().split(b"\n")[:-1]:
        try:
            rows.append(json.loads(line))
        except ValueError:
            continue
    rows = [row for row in rows if isinstance(row, dict)]
    if not rows or "bitlane_sweep" not in rows[0]:
        raise BadInput(f"{path} is not a shard that 'bitlane sweep --out' wrote")
    if rows[0]["bitlane_sweep"] > SWEEP_FORMAT:
        raise BadInput(f"{path} needs a newer Bitlane")
    return rows


def load_sweep(*places: FileName, partial: bool = False) -> list[Point]:
    """The points in folders of `bitlane sweep --out`, or in their shards' files, in order.

    It refuses a sweep with points missing, unless `partial` is set.
    """
    points: dict[int, Point] = {}
    grid: dict[str, Any] | None = None
    for place in map(Path, places):
        paths = [place] if place.is_file() else sorted(place.glob("shard-*-of-*.jsonl"))
        if not paths:
            raise BadInput(f"{place} has no results; give the folder of 'bitlane sweep --out'")
        for path in paths:
            head, *rows = rows_of(path)
            own = {key: value for key, value in head.items() if key not in ("shard", "release")}
            if grid not in (None, own):
                raise BadInput(f"{path} belongs to another sweep than the files before it")
            grid = own
            for row in rows:
                points.setdefault(row["point"], Point(row))
    if grid is None:
        raise BadInput("name at least one folder or shard")
    total = len(grid["seeds"])
    for param in grid["params"]:
        total *= len(param["values"])
    if len(points) < total and not partial:
        raise BadInput(f"only {len(points)} of the sweep's {total} points are there; run the rest, "
                       "or pass partial=True")
    return [points[number] for number in sorted(points)]
