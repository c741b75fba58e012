"""Which module declares which class, read from the source: importing them all would take a second."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

_ROOT = Path(__file__).parents[1]
_CLASS = re.compile(rb"\nclass ([A-Z]\w+)")


def declared_classes(*packages: str) -> Iterator[tuple[str, str]]:
    """The public classes of some of our packages, or of single modules, each with its module."""
    for package in packages:
        path = _ROOT.joinpath(*package.split("."))
        for module, file in _modules(package, path) if path.is_dir() else [(package, path.with_suffix(".py"))]:
            yield from ((name.decode(), module) for name in _CLASS.findall(file.read_bytes()))


def _modules(package: str, folder: Path) -> Iterator[tuple[str, Path]]:
    for name in sorted(os.listdir(folder)):  # noqa: PTH208 (several times as quick)
        if name.endswith(".py"):
            yield f"{package}.{name[:-3]}", folder / name
        elif name.isidentifier() and name != "__pycache__":
            yield from _modules(f"{package}.{name}", folder / name)
