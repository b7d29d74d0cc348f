"""Tries or times a range of seeds, or writes one's board. Run it with PYTHONPATH=tests/support."""

import argparse
import re
import sys

from . import KINDS, choose_trial, generate
from .prove import compare_modes, prove
from .speed import SUBJECTS, time_seeds, twisted

UNITS = {"s": 1, "ms": 1e-3, "us": 1e-6}
LINKS = {kind.__name__.removesuffix("_link"): kind for kind in KINDS}


def seed_range(text):
    first, end = text.split("..")
    if int(end) <= int(first):
        raise argparse.ArgumentTypeError(f"{text} holds no seed, as END is left out")
    return range(int(first), int(end))


def seconds(text):
    match = re.fullmatch(r"([\d.]+)(s|ms|us)", text)
    if not match:
        raise ValueError(text)
    return float(match[1]) * UNITS[match[2]]


def try_seeds(arguments):
    failed = 0
    for seed in arguments.seeds:
        complaints = prove(seed)
        if arguments.modes and seed % arguments.modes == 0:
            complaints += compare_modes(seed)
        for complaint in dict.fromkeys(complaints):
            print(f"seed {seed}: {complaint}", flush=True)
        failed += bool(complaints)
    print(f"{failed} of {len(arguments.seeds)} seeds failed")
    return int(failed > 0)


def time_boards(arguments):
    time_seeds(arguments.seeds, SUBJECTS[arguments.boards], arguments.under)
    return 0


def write_board(arguments):
    if arguments.twisted:
        subject = twisted(arguments.seed)
        print(f"# {subject.description}\n{subject.text(arguments.length or 1e-3)}", end="")
        return 0
    board = generate(arguments.seed, [LINKS[kind] for kind in arguments.link],
                     by_edge=not arguments.no_edge_glue)
    for link in board.links:
        print(f"# {link.kind} link to {link.receiver}: {link.word_rate:.0f} words a second")
    if arguments.broken is None:
        print(board.text(arguments.length), end="")
    else:
        trial = choose_trial(board, arguments.broken)
        print(f"# {trial}\n{trial.text(arguments.length)}", end="")
    return 0


def main():
    parser = argparse.ArgumentParser(prog="python3 -m generator", description=__doc__)
    commands = parser.add_subparsers(required=True)
    run = commands.add_parser("run", help="each seed must pass, and fail with one fault")
    run.set_defaults(command=try_seeds)
    run.add_argument("seeds", type=seed_range, metavar="FIRST..END", help="END is left out")
    run.add_argument("--modes", type=int, metavar="N",
                     help="for every Nth seed, also compare slices and threads, and watch memory")
    timed = commands.add_parser("time", help="list the boards that are slow")
    timed.set_defaults(command=time_boards)
    timed.add_argument("boards", choices=SUBJECTS)
    timed.add_argument("seeds", type=seed_range, metavar="FIRST..END", help="END is left out")
    timed.add_argument("--under", type=float, default=1, metavar="N",
                       help="list those slower than N times real time for each link")
    write = commands.add_parser("write", help="print a board, headed by its links' word rates")
    write.set_defaults(command=write_board)
    write.add_argument("seed", type=int)
    write.add_argument("--broken", type=int, nargs="?", const=0, metavar="N",
                       help="with the fault that `run` gives it, or with its Nth other")
    write.add_argument("--twisted", action="store_true", help="as `time twisted` has it")
    write.add_argument("--length", type=seconds, metavar="TIME",
                       help="how long it runs after it has locked, or after the fault: 20ms")
    write.add_argument("--link", choices=LINKS, action="append", default=[],
                       help="a link to build, in place of those that the seed picks")
    write.add_argument("--no-edge-glue", action="store_true",
                       help="leave out flip-flops in data bits and status feedback through them")
    arguments = parser.parse_args()
    return arguments.command(arguments)


sys.exit(main())
