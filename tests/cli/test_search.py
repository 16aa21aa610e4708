import io
import math

from scnd_fast import Progress
from scnd_fast.cli.search import LARGE_FRONT, LONG_SEARCH, live_progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


def watch(*, exact_front):
    stream = Terminal()
    with live_progress(exact_front=exact_front, stream=stream) as show:
        for designs, eps in ((1, math.inf), (LARGE_FRONT, 0.05), (LARGE_FRONT + 1, 0.02)):
            show(Progress(designs, eps, 1.5))
    return stream.getvalue()


def test_a_pipe_gets_no_progress():
    with live_progress(exact_front=True, stream=io.StringIO()) as show:
        assert show is None


def test_the_line_is_redrawn_and_wiped():
    lines = [line for line in watch(exact_front=False).split("\r") if line]
    assert lines[0].startswith("1.5 s: 1 design, nothing proven yet")
    assert lines[2].startswith("1.5 s: 1,001 designs, proven within 2%")
    assert lines[3:] == [" " * len(lines[2].rstrip())]


def test_a_large_exact_front_suggests_an_eps_once():
    assert watch(exact_front=True).count("--eps") == 1


def test_a_long_exact_search_says_what_is_proven_and_how_to_keep_it():
    stream = Terminal()
    with live_progress(exact_front=True, stream=stream) as show:
        show(Progress(7, 0.05, LONG_SEARCH / 2))
        assert "huge" not in stream.getvalue()
        show(Progress(9, 0.02, LONG_SEARCH))
    assert "so far 9 designs, proven within 2%.\n  The exact front may be huge" in stream.getvalue()
    assert "Ctrl-C stops and keeps what is proven" in stream.getvalue()
