"""Short digests of code that ignore comments, docstrings, layout, and where the code lies."""

import ast
import hashlib
import inspect
import linecache
import sys
import sysconfig
import warnings
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from types import CodeType, FunctionType

Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
LIBRARY_FOLDERS = (Path(sysconfig.get_path("stdlib")), Path(__file__).parents[1])


def digest(data: bytes | str) -> str:
    data = data.encode(errors="backslashreplace") if isinstance(data, str) else data
    return hashlib.sha256(data).hexdigest()[:12]


def is_library(file: str | Path) -> bool:
    """Python's own, an installed package, or ours."""
    path = Path(file)
    is_installed = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return is_installed or any(map(path.is_relative_to, LIBRARY_FOLDERS))


def tree_digest(tree: ast.AST) -> str:
    """Unlike `ast.dump`, it is the same in every version of Python."""

    def text(node: object) -> str:
        if isinstance(node, list):
            return f"[{','.join(text(one) for one in node if not _is_remark(one))}]"
        if isinstance(node, ast.Constant):
            return repr(node.value)
        if not isinstance(node, ast.AST):
            return repr(node)
        fields = (f"{name}={text(one)}" for name, one in ast.iter_fields(node) if one)
        return f"{type(node).__name__}({','.join(fields)})"

    return digest(text(tree))


def source_digest(function: FunctionType) -> str | None:
    """None if the source is gone, or is no longer what the function was compiled from."""
    code = function.__code__
    linecache.checkcache(code.co_filename)
    with suppress(SyntaxError, ValueError):
        tree, compiled = _parsed(
            "".join(linecache.getlines(code.co_filename, function.__globals__))
        )
        if any(_outline(other) == _outline(code) for other in nested_code(compiled)):
            nodes = [node for node in ast.walk(tree) if _defines(node, code)]
            return tree_digest(nodes[0]) if nodes else None
    return None


def bytecode_digest(code: CodeType) -> str:
    """For code with no source. It holds for one version of Python."""
    parts = [(one.co_code, one.co_argcount, _outline(one)) for one in nested_code(code)]
    return digest(repr((sys.version_info[:2], parts)))


def nested_code(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if inspect.iscode(constant):
            yield from nested_code(constant)


@lru_cache(maxsize=16)
def _parsed(source: str) -> tuple[ast.Module, CodeType]:
    with warnings.catch_warnings(action="ignore"):
        tree = ast.parse(source)
        return tree, compile(tree, "", "exec", ast.PyCF_ALLOW_TOP_LEVEL_AWAIT, dont_inherit=True)


def _outline(code: CodeType) -> tuple[object, ...]:
    constants = [
        sorted(map(repr, one)) if isinstance(one, frozenset) else repr(one)
        for one in code.co_consts
        if not inspect.iscode(one)
    ]
    return code.co_name, code.co_names, code.co_varnames, constants


def _defines(node: ast.AST, code: CodeType) -> bool:
    if not isinstance(node, Definition) or getattr(node, "name", "<lambda>") != code.co_name:
        return False
    if not isinstance(node, ast.Lambda):
        return min(one.lineno for one in (node, *node.decorator_list)) == code.co_firstlineno
    # A line may hold several.
    body = node.body
    first, last = (body.lineno, body.col_offset), (body.end_lineno, body.end_col_offset)
    return node.lineno == code.co_firstlineno and any(
        line and start is not None and end and first <= (line, start) <= last
        for line, _, start, end in code.co_positions()
    )


def _is_remark(node: object) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
