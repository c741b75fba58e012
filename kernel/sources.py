"""Which of our modules declares what, read from the source: importing them all would take a second."""

import os
import re
from collections.abc import Iterator
from functools import cache
from io import FileIO
from pathlib import Path

_ROOT = Path(__file__).parents[1]
_CLASS = re.compile(rb"\nclass ([A-Z]\w+)")


def declared_classes(*packages: str) -> Iterator[tuple[str, str]]:
    """The public classes of some of our packages, or of single modules, each with its module."""
    for package in packages:
        for module, source in sources(package):
            yield from ((name.decode(), module) for name in _CLASS.findall(source))


@cache
def sources(package: str) -> list[tuple[str, bytes]]:
    """Each module of a package, or the module of that name, with its text. Through `pathlib`, this is twice as slow."""
    path = f"{_ROOT}/{package.replace('.', '/')}"
    try:
        with FileIO(f"{path}.py") as file:
            return [(package, file.readall())]
    except FileNotFoundError:
        names = [name.removesuffix(".py") for name in sorted(os.listdir(path))]  # noqa: PTH208
    parts = [f"{package}.{name}" for name in names if name.isidentifier() and name != "__pycache__"]
    return [found for part in parts for found in sources(part)]
