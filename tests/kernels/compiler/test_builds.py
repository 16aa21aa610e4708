"""Compiling in children, in process, and beside threads, forks and signals."""

import os

import pytest

NO_CHILDREN = "sys.executable = os.devnull\n"
needs_posix = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork and signals")
either_way = pytest.mark.parametrize("setting", ["", NO_CHILDREN], ids=["children", "in process"])

# Calls `midway` on another thread once the build is under way: in a child, or inside Numba.
MIDWAY = """
def watch():
    while not ("numba.core.compiler" in sys.modules or any("_feed" in one.name for one in threading.enumerate())):
        time.sleep(0.001)
    midway()
watcher = threading.Thread(target=watch)
watcher.start()
"""


@either_way
def test_numba_stays_out_of_the_process_unless_no_child_starts(program, setting):
    script = (
        "prepare(shop.total, shop.item); print(shop.total(order), 'numba' in sys.modules, compilation.seconds() > 0)"
    )
    assert program.run(setting + script) == (f"10 {bool(setting)} True", True)
    assert len(program.files()) == 2


def test_a_child_that_dies_costs_only_time(program):
    assert program.run("builds._CHILD = 'raise SystemExit(1)'; print(shop.total(order))") == ("10", True)


@needs_posix
@either_way
def test_ctrl_c_is_never_lost_and_the_next_call_works(program, setting):
    script = """
def midway():
    os.kill(os.getpid(), signal.SIGINT)
try:
    {}
    shop.total(order)
except KeyboardInterrupt:
    try:
        os.waitpid(-1, os.WNOHANG)
    except ChildProcessError:
        print("interrupted, no child left,", shop.total(order))
""".format(MIDWAY.replace("\n", "\n    "))
    assert program.run(setting + script)[0] == "interrupted, no child left, 10"


@needs_posix
@either_way
def test_a_child_forked_during_a_compilation_can_compile(program, setting):
    script = f"""
def midway():
    if not (child := os.fork()):
        signal.alarm(120)
        answer = shop.total(order) + shop.item(np.arange(3), 2)
        stopped = compilation.seconds() == compilation.seconds()
        os._exit(answer if stopped else 1)
    print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
{MIDWAY}
assert shop.total(order) == 10
watcher.join()
"""
    assert program.run(setting + script)[0] == "12"


def test_threads_that_miss_the_same_kernel_compile_it_once(program):
    script = """
    from concurrent.futures import ThreadPoolExecutor
    compilation.listeners.append(lambda: print("missing"))
    print(*ThreadPoolExecutor(4).map(shop.total, [order] * 4))
    """
    assert program.run(script)[0] == "missing\n10 10 10 10"


@needs_posix
def test_processes_that_miss_the_same_kernel_compile_it_once(program):
    script = """
    sys.addaudithook(lambda event, arguments: event == "subprocess.Popen" and print("builds"))
    print(shop.total(order))
    """
    processes = [program.start(script) for _ in range(3)]
    assert sorted(program.finish(process)[0] for process in processes) == ["10", "10", "builds\n10"]


def test_bounds_checks_have_their_own_code_and_raise(program):
    script = """
    try:
        print(shop.item(np.arange(9)[:3], 5))
    except IndexError:
        print("refused")
    """
    assert [program.run(script), program.run(script, NUMBA_BOUNDSCHECK="1")] == [("5", True), ("refused", True)]


def test_with_the_jit_off_nothing_compiles(program):
    script = "prepare(shop.total); print(shop.total(order), 'llvmlite.binding' in sys.modules)"
    assert program.run(script, NUMBA_DISABLE_JIT="1") == ("10 False", False)
