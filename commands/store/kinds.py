"""The classes that a store may hold, under names that never change.

A kind is stored under its class name, so a class may move between modules freely. docs/store.md lists the
kinds with their attributes, and a test holds them to that list.
"""

from functools import cache
from importlib import import_module
from typing import Any

from kernel.errors import FileError
from kernel.sources import declared_classes


@cache
def modules_of_kinds() -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for name, module in declared_classes("kernel", "commands.concepts", "commands.verdicts"):
        found.setdefault(name, []).append(module)
    return found


def name_of_kind(cls: type) -> str:
    from commands.store.codec import NotStorable

    if modules_of_kinds().get(cls.__name__) != [cls.__module__]:
        raise NotStorable(cls.__name__)
    return cls.__name__


def kind_named(name: str) -> Any:
    if name not in modules_of_kinds():
        raise FileError(f"the store holds a {name}, which this release does not know", "upgrade Starwort")
    return getattr(import_module(modules_of_kinds()[name][0]), name)
