"""Digests of Python code, which ignore comments, docstrings, layout and the version of Python."""

import ast
import inspect
import os
import re
import sys
import sysconfig
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any
from uuid import uuid4

from coco.support.files import digest

Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
GENERATED = re.compile(r"^<(frozen|attrs)|__create_fn__|__annotate__")  # in a file's or code's name
SYSTEM_FOLDERS = ("/bin", "/sbin", "/lib", "/usr/bin", "/usr/sbin", "/usr/lib", "/usr/share")
STANDARD = Path(sysconfig.get_path("stdlib"))
NAMED_FOLDERS = [*map(Path, SYSTEM_FOLDERS), STANDARD, STANDARD.with_name("DLLs")]
NAMED_FOLDERS += [Path(__file__).parents[1], Path(ast.__file__).parent]
# Homebrew reaches its Python by a link, so that one file has two paths.
LIBRARY_FOLDERS = {*NAMED_FOLDERS, *(folder.resolve() for folder in NAMED_FOLDERS)}


def add_part(parts: dict[str, str], name: str, value: str) -> None:
    """Adds a value to an identity, or a digest that starts with #. Namesakes are numbered."""
    names = (name + (f" ({count})" if count > 1 else "") for count in range(1, len(parts) + 2))
    parts[next(one for one in names if one not in parts)] = value


def is_library(file: str | Path) -> bool:
    """Returns whether a file is the system's, Python's, an installed package's or ours."""
    is_installed = not {"site-packages", "dist-packages"}.isdisjoint(Path(file).parts)
    return is_installed or any(map(Path(file).is_relative_to, LIBRARY_FOLDERS))


def tree_digest(tree: ast.AST) -> str:
    return f"#{digest(tree_text(tree))}"


def tree_text(node: object) -> str:
    """Returns a syntax tree as text. That of `ast.dump` differs between versions of Python."""
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return ""  # docstrings do not count
    if isinstance(node, list):
        return f"[{','.join(filter(None, map(tree_text, node)))}]"
    if isinstance(node, ast.Constant) or not isinstance(node, ast.AST):
        return repr(getattr(node, "value", node))
    fields = (f"{name}={tree_text(one)}" for name, one in ast.iter_fields(node) if one)
    return f"{type(node).__name__}({','.join(fields)})"


def is_written(function: object) -> bool:
    """Returns whether the user wrote the function, and no library or class factory did."""
    if not isinstance(function, FunctionType) or is_library(function.__code__.co_filename):
        return False
    code = function.__code__
    is_made = function.__name__ == "__new__" and code.co_name != "__new__"  # by namedtuple
    return not is_made and not GENERATED.search(f"{code.co_filename} {code.co_qualname}")


def script_parts(sent: list[Any]) -> tuple[dict[str, str], list[str]]:
    """Returns the parts and the texts of the definitions that are sent along with a function."""
    parts, texts = dict[str, str](), list[str]()
    for code in dict.fromkeys(one.__code__ for one in sent if is_written(one)):
        texts += map(ast.unparse, nodes := _definitions_of(code))
        for part in [tree_digest(node) for node in nodes] or [_unknown(code)]:
            add_part(parts, f"the code of {code.co_qualname.rpartition('<locals>.')[2]}", part)
    return parts, texts


@cache
def _unknown(code: CodeType) -> str:
    """Returns a mark for code with no source, which equals only itself within this process."""
    return f"?{uuid4().hex}"


def _definitions_of(code: CodeType) -> list[Definition]:
    """Returns the source of loaded code, or nothing if that is gone or has since been edited."""
    is_command = code.co_filename == "<string>" and sys.argv[0] == "-c"  # as in python -c
    with suppress(OSError, SyntaxError, ValueError):
        lines = [sys.orig_argv[-len(sys.argv)]] if is_command else inspect.findsource(code)[0]
        tree = ast.parse("".join(lines))
        if is_command or os.path.isfile(code.co_filename):
            compiled = [compile(tree, "", "exec", dont_inherit=True)]
            for outer in compiled:
                compiled += filter(inspect.iscode, outer.co_consts)
            if code not in compiled:
                return []
        return [
            node
            for node in ast.walk(tree)
            if isinstance(node, Definition) and getattr(node, "name", "<lambda>") == code.co_name
            if (*getattr(node, "decorator_list", ()), node)[0].lineno == code.co_firstlineno
        ]
    return []
