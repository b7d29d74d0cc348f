"""The pytest plug-in, which pytest finds by itself once the package is installed.

    @pytest.mark.bitlane("card.yaml", params={"trace": "20in"})
    def test_reset(bench): ...

    @shared_bench("card.yaml")
    def card(bench): ...            # one bring-up

    def test_route(card): ...       # each test starts from the end of it
"""

import contextlib
import os
import re
import zlib
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pytest

from ._bench import Bench, Board, Snapshot
from ._errors import Error, Failed

__all__ = ["shared_bench"]

LONGEST_NAME = 150
TRIALS: "pytest.StashKey[list[Trial]]" = pytest.StashKey()
SHARED: "pytest.StashKey[dict[object, Shared]]" = pytest.StashKey()


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--bitlane-reports", metavar="FOLDER",
                     help="where HTML reports are kept (default: bitlane-reports in the rootdir)")
    parser.addini("bitlane_board", "the board of the `bench` fixture, relative to the rootdir")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "bitlane(board, allow=(), **options): the board and options "
                                       "of the `bench` fixture, and findings that do not fail")
    benches: dict[object, Shared] = {}
    config.stash[SHARED] = benches


def pytest_sessionfinish(session: pytest.Session) -> None:
    for shared in session.config.stash[SHARED].values():
        with contextlib.suppress(Error):
            shared.bench.close()
        shared.page.unlink(missing_ok=True)


def page_for(config: pytest.Config, name: str) -> Path:
    given = config.getoption("bitlane_reports")
    folder = Path(config.invocation_params.dir / given if given
                  else config.rootpath / "bitlane-reports")
    folder.mkdir(parents=True, exist_ok=True)
    plain = re.sub(r"[^\w.-]", "_", name.replace("::", "-"), flags=re.ASCII)[-LONGEST_NAME:]
    # Two tests whose names differ only in what was replaced must not share a page.
    mark = "" if plain == name.replace("::", "-") else f"-{zlib.crc32(name.encode()):08x}"
    return folder / f"{plain}{mark}.html"


def settings_of(item: pytest.Item) -> dict[str, Any]:
    """Of all the test's marks. The nearest wins."""
    settings: dict[str, Any] = {}
    for mark in reversed(list(item.iter_markers("bitlane"))):
        settings.update(zip(["board"], mark.args), **mark.kwargs)
    return settings


def beside(folder: Path, board: Board) -> Board:
    return board if isinstance(board, Mapping) else folder / board


class Trial:
    """One test's use of one bench."""

    def __init__(self, item: pytest.Item, bench: Bench, page: Path, is_shared: bool) -> None:
        self.item, self.bench, self.page, self.is_shared = item, bench, page, is_shared
        self.has_passed = False
        trials: list[Trial] = []
        trials = item.stash.setdefault(TRIALS, trials)
        self.kept = page_for(item.config, item.nodeid + (f"-{len(trials) + 1}" if trials else ""))
        trials.append(self)

    def judge(self) -> None:
        __tracebackhide__ = True
        if not self.is_shared:
            self.bench.close()
        try:
            self.bench.check(settings_of(self.item).get("allow", ()))
        except Failed as failure:
            message = f"{failure}\nThe report is {self.kept}"
            raise pytest.fail.Exception(message, pytrace=False) from None
        self.has_passed = True

    def keep_report(self) -> None:
        self.kept.unlink(missing_ok=True)
        with contextlib.suppress(Error):
            self.bench.close()
        if self.page.exists():
            self.page.replace(self.kept)
            self.item.user_properties.append(("bitlane_report", str(self.kept)))


def pytest_runtest_call(item: pytest.Item) -> None:
    """It comes after the test's own code, so that a finding is a failure and not an error."""
    __tracebackhide__ = True
    for trial in item.stash.get(TRIALS, []):
        trial.judge()


# Not as a decorator, since older releases of pytest give that no type.
pytest.hookimpl(trylast=True)(pytest_runtest_call)


def unfinished_page(config: pytest.Config, key: object) -> Path:
    """Workers of pytest-xdist share the folder, so the name has the process in it."""
    return page_for(config, f".open-{os.getpid()}-{id(key)}")


@pytest.fixture
def bench(request: pytest.FixtureRequest) -> Iterator[Bench]:
    """A fresh bench, whose errors and failed expectations fail the test."""
    options = settings_of(request.node)
    options.pop("allow", None)
    if "board" in options:
        board = beside(request.path.parent, options.pop("board"))
    elif request.config.getini("bitlane_board"):
        board = request.config.rootpath / request.config.getini("bitlane_board")
    else:
        pytest.fail("name the board with @pytest.mark.bitlane('board.yaml'), or as bitlane_board "
                    "in pytest's configuration", pytrace=False)
    page = unfinished_page(request.config, request)
    trial = Trial(request.node, Bench(board, html=page, **options), page, is_shared=False)
    yield trial.bench
    trial.keep_report()


class Shared:
    def __init__(self, bench: Bench, page: Path, bring_up: Callable[[Bench], object]) -> None:
        self.bench, self.page = bench, page
        try:
            bring_up(bench)
            self.ready: Snapshot = bench.snapshot()
        except BaseException:
            with contextlib.suppress(Error):
                bench.close()
            raise


def shared_bench(board: Board, **options: Any) -> Callable[[Callable[[Bench], object]], Any]:
    """Makes a fixture of a bring-up, which runs once. Each test gets the bench as that left it.

    A test that fails closes the bench for its report, so the next one brings it up again.
    """
    def make(bring_up: Callable[[Bench], object]) -> Any:
        folder = Path(bring_up.__code__.co_filename).parent

        def fixture(request: pytest.FixtureRequest) -> Iterator[Bench]:
            benches = request.config.stash[SHARED]
            if bring_up not in benches:
                page = page_for(request.config, f"{bring_up.__name__}-bring-up-{os.getpid()}")
                benches[bring_up] = Shared(Bench(beside(folder, board), html=page, **options),
                                           page, bring_up)
            shared = benches[bring_up]
            trial = Trial(request.node, shared.bench, shared.page, is_shared=True)
            yield shared.bench
            with contextlib.suppress(Error):
                if trial.has_passed:
                    shared.bench.restore(shared.ready)
                    trial.kept.unlink(missing_ok=True)
                    return
            del benches[bring_up]
            trial.keep_report()

        fixture.__doc__ = bring_up.__doc__
        return pytest.fixture(fixture, name=bring_up.__name__)
    return make
