"""Parse the command, run it, and turn errors into exit codes.

Each command is the module of its name, with `add_arguments(parser)` and `run(arguments) -> exit code`.
Only the chosen one is imported, and it imports solvers inside `run`, so that `--help` never loads Numba.
"""

import argparse
import importlib
import io
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from scnd_fast import InfeasibleError, InputError, InputWarning, NoDesignError, SolverError, __version__
from scnd_fast.cli.flag_files import expanded
from scnd_kernels import compilation
from scnd_kernels.progress import Display

COMMANDS = {
    "front": "find the Pareto front, exact or within a proven 1 + eps",
    "solve": "find the best design for one objective or a weighted sum",
    "explain": "say what each site of a result is worth, and at what fixed cost it would change",
    "cases": "solve named what-ifs side by side, resumably",
    "evaluate": "score a given assignment and list the rules it breaks",
    "compare": "run every method side by side, with gaps and times",
    "reproduce": "compute the paper's tables beside its printed values",
    "generate": "write a seeded random network",
    "convert": "write a network as JSON, CSV files or a workbook, or its MILP as MPS or LP",
    "sweep": "solve a grid of networks and parameters, resumably",
    "stress": "test the designs of a front against uncertain demand",
    "report": "redraw a saved result without solving",
    "compile": "compile every kernel ahead of its first use, for images and clusters",
}
INTERRUPTED, TERMINATED = 130, 143
_ECHO_SECONDS = 1.0  # `timeout` signals the command and then its whole group, which is one request


def main(argv: Sequence[str] | None = None) -> int:
    with _sigterm_as_ctrl_c() as received, _plain_warnings():
        code = _run(list(sys.argv[1:] if argv is None else argv))
    if code != INTERRUPTED:
        return code
    code = TERMINATED if received else INTERRUPTED
    if argv is None and any(thread.name == "HiGHS" for thread in threading.enumerate()):
        sys.stdout.flush()
        os._exit(code)  # everything is written, and Python would wait for a stopped HiGHS to finish its stage
    return code


@contextmanager
def _sigterm_as_ctrl_c() -> Iterator[list[float]]:
    """So that a job that a scheduler ends still writes what it found. Yields the times at which the signal came."""
    received: list[float] = []

    def interrupt(number: int, frame: object) -> None:
        received.append(time.monotonic())
        if len(received) == 1 or received[-1] > received[0] + _ECHO_SECONDS:
            raise KeyboardInterrupt

    ours = threading.current_thread() is threading.main_thread() and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
    if ours:
        signal.signal(signal.SIGTERM, interrupt)
    try:
        yield received
    finally:
        if ours:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """Show the library's doubts about the input as the command's own, without a line of Python."""
    show_other = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if issubclass(category, InputWarning):
            tell("warning:", str(message))
        else:
            show_other(message, category, *place, **more)

    with warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = show
        yield


def _run(words: list[str]) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    display = Display()
    compilation.watchers.append(display)
    try:
        words = expanded(words)
        arguments = _parser(words[0] if words else None).parse_args(words)
        code = arguments.run(arguments)
        sys.stdout.flush()
        return code
    except (InputError, compilation.SettingError) as error:
        return _fail(f"error: {error}", 2)
    except InfeasibleError as error:
        return _fail(f"infeasible: {error}", 3)
    except NoDesignError as error:
        return _fail(f"no design: {error}", 4)
    except SolverError as error:
        return _fail(f"fault: {error}", 1)
    except KeyboardInterrupt:
        return _fail("interrupted", INTERRUPTED)
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    finally:
        compilation.watchers.remove(display)


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="scnd-fast",
        description="Which distribution centres should open, when cost, CO2 and service distance pull apart?",
        epilog="Start with: scnd-fast front example:paper. Flags may also stand in a file, given as @FILE.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        if name == chosen:
            module = importlib.import_module(f"scnd_fast.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def say(note: str) -> None:
    """Write one line to standard error. It may hold the user's text."""
    from scnd_fast.reports.text import printable

    print(f"scnd-fast: {printable(note)}", file=sys.stderr, flush=True)


def tell(kind: str, remark: str) -> None:
    """Write a remark on the input to standard error, with its lines of advice."""
    from scnd_fast.reports.text import printable

    print(f"scnd-fast: {kind}", "\n".join(map(printable, remark.split("\n"))), file=sys.stderr)


def _fail(message: str, code: int) -> int:
    print(f"scnd-fast: {message}", file=sys.stderr, flush=True)
    return code
