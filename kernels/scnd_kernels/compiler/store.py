"""Compiled kernels on disk: shipped inside the package, or cached in the user's folder.

A file's name holds the digest of what it was compiled from, and its content a checksum that covers the name. There
is no index. So a failed write or a damaged file can only make a kernel missing.
"""

import hashlib
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from scnd_kernels.compiler.fingerprints import PACKAGE, package_digest
from scnd_kernels.compiler.targets import Target

SHIPPED = PACKAGE / "compiled"
_CHECKSUM_BYTES = 32
_VERSIONS_KEPT = 30  # of one kernel, for all the installs and checkouts that share the cache


class Code(NamedTuple):
    symbol: str  # of the entry point
    imports: tuple[str, ...]  # the C functions that it calls
    object_file: bytes


def cache_folder() -> Path:
    if chosen := os.environ.get("SCND_FAST_CACHE"):
        return Path(chosen)
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen, "scnd-fast")
    usual = {"win32": "~/AppData/Local", "darwin": "~/Library/Caches"}.get(sys.platform, "~/.cache")
    base = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME") or os.path.expanduser(usual)
    return Path(base if os.path.isabs(base) else os.devnull, "scnd-fast")  # without a home folder, nothing is cached


def cached_path(name: str, fingerprint: str, target: Target) -> Path:
    return cache_folder() / _file_name(name, fingerprint, target)


def shipped_path(name: str, target: Target, folder: Path = SHIPPED) -> Path:
    """Shipped code is labelled with the package's source text, which, unlike bytecode, suits every Python."""
    return folder / _file_name(name, package_digest(), target)


def read(path: Path) -> Code | None:
    try:
        content = path.read_bytes()
    except OSError:
        return None
    checksum, body = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
    if checksum != _checksum(path, body):
        return None
    header, _, object_file = body.partition(b"\n")
    symbol, *imports = header.decode().split()
    return Code(symbol, tuple(imports), object_file)


def write(path: Path, code: Code) -> None:
    """Write the file whole, or raise `OSError` and leave nothing."""
    body = " ".join([code.symbol, *code.imports]).encode() + b"\n" + code.object_file
    draft = path.with_name(f"{path.name}.{os.urandom(6).hex()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(_checksum(path, body) + body)
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


def check_writable(folder: Path) -> None:
    """Raise `OSError` before a long compilation, rather than after it."""
    probe = folder / f"probe.{os.urandom(6).hex()}"
    write(probe, Code("probe", (), b""))
    probe.unlink()


def drop_old_versions(path: Path) -> None:
    kernel_and_level = path.name.rsplit(".", 2)[0]
    with suppress(OSError):  # another process is doing the same
        versions = sorted(path.parent.glob(f"{kernel_and_level}.*"), key=os.path.getmtime, reverse=True)
        for old in versions[_VERSIONS_KEPT:]:
            old.unlink()


def _checksum(path: Path, body: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + body).digest()


def _file_name(name: str, digest: str, target: Target) -> str:
    architecture, _, system = target.triple.split("-", 2)
    platform = f"{architecture}-{system.rstrip('0123456789.')}"  # macOS adds its version
    label = hashlib.sha256(f"{name} {digest} {platform} {target.bounds_checks}".encode()).hexdigest()[:32]
    return f"{'.'.join(name.split('.')[-2:]).replace('<locals>', 'local')}.{target.level}.{label}.kernel"
