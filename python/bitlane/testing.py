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
from collections.abc import Callable, Generator, Iterator, Mapping
from pathlib import Path
from typing import Any

import pytest

from ._bench import Bench, Board, Snapshot
from ._coverage import Coverage, merge_coverage
from ._errors import Error, Failed

__all__ = ["shared_bench"]

LONGEST_NAME = 150
USUAL_STALL_TIME = "30s"
COVERAGE: "pytest.StashKey[Coverage]" = pytest.StashKey()
TRIALS: "pytest.StashKey[list[Trial]]" = pytest.StashKey()
SHARED: "pytest.StashKey[dict[object, Shared]]" = pytest.StashKey()


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--bitlane-reports", metavar="FOLDER",
                     help="where HTML reports are kept (default: bitlane-reports in the rootdir)")
    parser.addoption("--bitlane-coverage", action="store_true",
                     help="say which rules the tests reached, and keep that as coverage.json")
    parser.addini("bitlane_board", "the board of the `bench` fixture, relative to the rootdir")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "bitlane(board, allow=(), stall_time='30s', **options): the "
                                       "board and options of the `bench` fixture, findings that do "
                                       "not fail, and the longest wall time with no call")
    benches: dict[object, Shared] = {}
    config.stash[SHARED] = benches


def pytest_sessionfinish(session: pytest.Session) -> None:
    config = session.config
    for shared in config.stash[SHARED].values():
        with contextlib.suppress(Error):
            shared.bench.close()
        shared.page.unlink(missing_ok=True)
    if COVERAGE not in config.stash:
        return
    if hasattr(config, "workeroutput"):  # of pytest-xdist, whose controller adds them up
        config.workeroutput["bitlane_coverage"] = config.stash[COVERAGE].json
    else:
        config.stash[COVERAGE].save(reports_folder(config) / "coverage.json")


def add_coverage(config: pytest.Config, more: Coverage) -> None:
    total = config.stash.get(COVERAGE, None)
    config.stash[COVERAGE] = merge_coverage(total, more) if total else more


def pytest_testnodedown(node: Any) -> None:
    if coverage := getattr(node, "workeroutput", {}).get("bitlane_coverage"):
        add_coverage(node.config, Coverage(coverage))


def pytest_terminal_summary(terminalreporter: Any, config: pytest.Config) -> None:
    if COVERAGE in config.stash:
        terminalreporter.section("bitlane coverage")
        # The whole of it is hundreds of lines for a real card, which would bury a failure.
        is_whole = config.getoption("verbose") > 0
        for line in str(config.stash[COVERAGE]).splitlines():
            if is_whole or not line.startswith("    "):
                terminalreporter.line(line)
        terminalreporter.line(f"It is kept as {reports_folder(config) / 'coverage.json'}"
                              + ("" if is_whole else "; -v or 'bitlane coverage' lists it all"))


def reports_folder(config: pytest.Config) -> Path:
    given = config.getoption("bitlane_reports")
    folder = Path(config.invocation_params.dir / given if given
                  else config.rootpath / "bitlane-reports")
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def page_for(config: pytest.Config, name: str) -> Path:
    plain = re.sub(r"[^\w.-]", "_", name.replace("::", "-"), flags=re.ASCII)[-LONGEST_NAME:]
    # Two tests whose names differ only in what was replaced must not share a page.
    mark = "" if plain == name.replace("::", "-") else f"-{zlib.crc32(name.encode()):08x}"
    return reports_folder(config) / f"{plain}{mark}.html"


def settings_of(item: pytest.Item) -> dict[str, Any]:
    """Of all the test's marks. The nearest wins."""
    settings: dict[str, Any] = {}
    for mark in reversed(list(item.iter_markers("bitlane"))):
        settings.update(zip(["board"], mark.args), **mark.kwargs)
    return settings


def beside(folder: Path, board: Board) -> Board:
    return board if isinstance(board, Mapping) else folder / board


def open_bench(config: pytest.Config, board: Board, page: Path, options: dict[str, Any]) -> Bench:
    if "html" in options:
        pytest.fail("the fixture names its own report; choose the folder with --bitlane-reports",
                    pytrace=False)
    return Bench(board, html=page, **{"coverage": config.getoption("bitlane_coverage"), **options})


def watched(bench: Bench, item: pytest.Item) -> contextlib.AbstractContextManager[None]:
    stall_time = settings_of(item).get("stall_time", USUAL_STALL_TIME)
    return contextlib.nullcontext() if stall_time is None else bench.watchdog(stall_time)


class Trial:
    """One test's use of one bench."""

    def __init__(self, item: pytest.Item, bench: Bench, page: Path) -> None:
        self.item, self.bench, self.page = item, bench, page
        self.is_counted = False
        self.has_passed = False
        trials: list[Trial] = []
        trials = item.stash.setdefault(TRIALS, trials)
        self.kept = page_for(item.config, item.nodeid + (f"-{len(trials) + 1}" if trials else ""))
        trials.append(self)

    def judge(self) -> None:
        """The bench stays open if it can, for the teardown of fixtures that are built on it."""
        __tracebackhide__ = True
        try:
            with self.bench._as_if_ended():
                self.count_coverage()
                self.bench.check(settings_of(self.item).get("allow", ()))
        except Failed as failure:
            message = f"{failure}\nThe report is {self.kept}"
            raise pytest.fail.Exception(message, pytrace=False) from None
        self.has_passed = True

    def explain(self) -> None:
        """A test that fails by its own assertion also shows what the bench found."""
        # Ending the run may close the bench, which a debugger needs as it was.
        is_debugged = self.item.config.getoption("usepdb", False)
        ended = contextlib.nullcontext() if is_debugged else self.bench._as_if_ended()
        with contextlib.suppress(Error), ended:
            lines = [*map(str, self.bench.findings), f"The report is {self.kept}"]
            self.item.add_report_section("call", "bitlane", "\n".join(lines))

    def count_coverage(self) -> None:
        if not self.is_counted and self.bench._keeps_coverage:
            self.is_counted = True
            add_coverage(self.item.config, self.bench.report().coverage)

    def keep_report(self) -> None:
        self.kept.unlink(missing_ok=True)
        try:
            self.bench.close()
            self.count_coverage()
        except Error:
            if self.has_passed:  # otherwise its failure has said more
                raise
        finally:
            if self.page.exists():
                self.page.replace(self.kept)
                self.item.user_properties.append(("bitlane_report", str(self.kept)))


def pytest_runtest_call(item: pytest.Item) -> None:
    """It comes after the test's own code, so that a finding is a failure and not an error."""
    __tracebackhide__ = True
    for trial in item.stash.get(TRIALS, []):
        trial.judge()


def pytest_pyfunc_call(pyfuncitem: pytest.Item) -> Generator[None, Any, None]:
    with contextlib.ExitStack() as stack:
        if TRIALS in pyfuncitem.stash:
            stack.enter_context(watched(pyfuncitem.stash[TRIALS][0].bench, pyfuncitem))
        outcome = yield
    if outcome.excinfo and isinstance(outcome.excinfo[1], Exception):
        for trial in pyfuncitem.stash.get(TRIALS, []):
            trial.explain()


# Not as decorators, since older releases of pytest give those no type.
pytest.hookimpl(hookwrapper=True)(pytest_pyfunc_call)
pytest.hookimpl(optionalhook=True)(pytest_testnodedown)
pytest.hookimpl(trylast=True)(pytest_runtest_call)


def unfinished_page(config: pytest.Config, key: object) -> Path:
    """Workers of pytest-xdist share the folder, so the name has the process in it."""
    return page_for(config, f".open-{os.getpid()}-{id(key)}")


@pytest.fixture
def bench(request: pytest.FixtureRequest) -> Iterator[Bench]:
    """A fresh bench, whose errors and failed expectations fail the test."""
    options = settings_of(request.node)
    options.pop("allow", None)
    options.pop("stall_time", None)
    if "board" in options:
        board = beside(request.path.parent, options.pop("board"))
    elif request.config.getini("bitlane_board"):
        board = request.config.rootpath / request.config.getini("bitlane_board")
    else:
        pytest.fail("name the board with @pytest.mark.bitlane('board.yaml'), or as bitlane_board "
                    "in pytest's configuration", pytrace=False)
    page = unfinished_page(request.config, request)
    trial = Trial(request.node, open_bench(request.config, board, page, options), page)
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
                opened = open_bench(request.config, beside(folder, board), page, options)
                with watched(opened, request.node):
                    benches[bring_up] = Shared(opened, page, bring_up)
            shared = benches[bring_up]
            trial = Trial(request.node, shared.bench, shared.page)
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
