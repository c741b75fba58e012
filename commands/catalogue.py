"""Finds the commands. A module is imported only when a deck calls one of its commands."""

from functools import cache
from importlib import import_module

from commands.schema import Command
from kernel.sources import declared_classes


@cache
def _modules() -> dict[str, str]:
    return {name: module for name, module in declared_classes("commands.operators") if name.isupper()}


def command_names() -> list[str]:
    return sorted(_modules())


def command(name: str) -> type[Command]:
    declaration: type[Command] = getattr(import_module(_modules()[name]), name)
    return declaration
