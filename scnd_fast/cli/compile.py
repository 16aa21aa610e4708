"""`scnd-fast compile`: fill the cache with every kernel that the install does not hold, for images and clusters."""

import argparse

from scnd_fast.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--this-cpu", action="store_true", help="only for this machine's CPU, not for every CPU of its architecture"
    )


def run(arguments: argparse.Namespace) -> int:
    from scnd_kernels.compiler import catalogue, kernels, store, targets

    if kernels.JIT_OFF:
        raise InputError("NUMBA_DISABLE_JIT is set, so nothing would run compiled")
    wanted, every = [targets.host()] if arguments.this_cpu else targets.in_common_use(), catalogue.all_kernels()
    try:
        compiled = catalogue.fill_cache(every, wanted)
    except OSError as error:
        raise InputError(
            f"cannot write to {store.cache_folder()}: {error.strerror}. Set SCND_FAST_CACHE to a writable folder"
        ) from None
    work = f"{compiled} compiled into {store.cache_folder()}" if compiled else "none had to be compiled"
    print(f"{len(every)} kernels are ready for {', '.join(target.level for target in wanted)}; {work}")
    return 0
