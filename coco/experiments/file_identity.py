"""The files in a solver's identity: those that it names, and those that they name in turn."""

import ast
import os
import re
import shlex
import shutil
import sys
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path

from coco.experiments.fingerprints import SYSTEM_FOLDERS, add_part, is_library, tree_digest
from coco.support.files import digest

INTERPRETER = re.compile(
    r"(python|pypy|java|node|Rscript|julia|perl|ruby|octave|matlab|dotnet|mono|lua|php|bash|zsh|sh"
    r"|uv|conda|coco)[\d.]*t?(\.(?i:exe))?"
)
SOURCE = re.compile(
    r"\.(pyz?|(ba)?sh|jar|class|[rR]|jl|m?js|ts|rb|pl|m|lua|php|awk|dll|exe|so|bat|cmd|ps1)$"
)
NO_DEPENDENCY = {".git", "__pycache__", ".DS_Store", "Thumbs.db", "desktop.ini"}
SETTINGS = re.compile(r"conf|param|setting|option|\.(toml|ya?ml|ini|cfg|par)$", re.IGNORECASE)
WORD = re.compile(r"(?<![{\w])[\w.+/@~-]+")  # a word that may name a file, but no {placeholder}
WRITTEN = re.compile(r">+\s*[^\s(]+|'[\w./-]+'\)?(, (mode=)?'[wax]|\.write_)")  # outputs
COMPUTED_IMPORT = re.compile(r"\b(import_module|__import__)\(")
MAIN_BLOCK = re.compile(r"if __name__ == '__main__':(?!.*\nel)", re.DOTALL)  # which no import runs
LONGEST_SCRIPT = 1 << 20  # bytes; a longer file is not searched for the names of others


def command_parts(words: list[str]) -> dict[str, str]:
    def plain(word: str) -> str:
        """Adds the files that a word names. Programs and settings lose their folders."""
        if not os.path.isfile(path := Path(word)):
            return word if WORD.fullmatch(word) else WORD.sub(lambda one: plain(one[0]), word)
        if _is_tool(path):
            return tool[1] if (tool := INTERPRETER.fullmatch(path.name)) else path.name
        if path.suffix != ".log" and path.name in text:
            files.add(path)
        may_move = word == words[0] or _is_source(path) or SETTINGS.search(path.name)
        return path.name if may_move else word

    words = [word.replace(os.sep, "/") for word in (shutil.which(words[0]) or words[0], *words[1:])]
    files, text = Files(), WRITTEN.sub("", " ".join(words))
    command = shlex.join(map(plain, words))
    files.add_named(WORD.findall(text), Path(), text)  # as in java -cp classes Solver
    for module in re.findall(r" -m (\S+)", text):
        files.add_imported(f"{module}.__main__", Path())
    return {"the command": command} | files.parts


def dependency_parts(paths: Iterable[str], ignored: Collection[str]) -> dict[str, str]:
    parts: dict[str, str] = {}
    for path in filter(Path.exists, map(Path, paths)):
        names = (one.relative_to(path) for one in (path, *path.rglob("*")) if one.is_file())
        kept = (one for one in names if {*NO_DEPENDENCY, *ignored}.isdisjoint(one.parts))
        contents = sorted((one.as_posix(), digest((path / one).read_bytes())) for one in kept)
        add_part(parts, f"the dependency {path.name}", f"#{digest(repr(contents))}")
    return parts


class Files:
    """The files that decide what a function does. Its own package, `home`, counts if installed."""

    def __init__(self, home: Path | None = None) -> None:
        self.parts, self.paths, self.home = dict[str, str](), list[Path](), home

    def is_users(self, path: Path) -> bool:
        return not is_library(path.absolute()) or bool(self.home and path.is_relative_to(self.home))

    def add(self, path: Path, content: bytes | None = None) -> None:
        is_readable = content or (path.is_file() and os.access(path, os.R_OK))
        if path.resolve() in self.paths or not is_readable:
            return
        self.paths.append(path.resolve())
        content = content or path.read_bytes()
        first, _, rest = content.partition(b"\n") if content[:2] == b"#!" else (b"", b"", content)
        with suppress(SyntaxError, ValueError):
            if path.suffix == ".py" or b"python" in first:
                return self._add_python(ast.parse(content), path)
        counted = rest if b"sh" in first else content
        add_part(self.parts, f"the file {path.name}", f"#{digest(counted)}")
        if len(rest) < LONGEST_SCRIPT and (first or SOURCE.search(path.name)):
            text = WRITTEN.sub("", rest.decode(errors="replace")).replace(os.sep, "/")
            self.add_named(WORD.findall(text), path.parent, text)

    def add_used_by(self, tree: ast.AST, folder: Path) -> None:
        """Adds the modules that Python code imports, and the files that its strings name."""
        for node in ast.walk(tree):
            for alias in node.names if isinstance(node, ast.Import | ast.ImportFrom) else ():
                self.add_imported(f"{getattr(node, 'module', '') or ''}.{alias.name}", folder)
        strings = (str(node.value) for node in ast.walk(tree) if isinstance(node, ast.Constant))
        text = WRITTEN.sub("", ast.unparse(tree))
        self.add_named(list(filter(WORD.fullmatch, strings)), folder, text, by_stem=False)
        if COMPUTED_IMPORT.search(text):
            self._add_sources_in(folder)

    def add_imported(self, module: str, folder: Path) -> None:
        if re.match(r"\.?coco(\.|$)", module):
            return  # a clone of ours that lies near by is not the user's code
        places = [folder, *folder.absolute().parents[:2]]
        places += filter(self.is_users, map(Path, sys.path))
        for name in re.findall(r"\w+", module):
            forms = (f"{name}/__init__.py", f"{name}.*so", f"{name}.*pyd", f"{name}.py")
            found = (file for one in places for form in forms for file in one.glob(form))
            if (first := next(found, None)) and self.is_users(first):
                self.add(first)
            places = [one / name for one in places]

    def add_named(self, words: list[str], folder: Path, text: str, by_stem: bool = True) -> None:
        """Adds the source files, folders and settings that words name, here or in `folder`."""
        names = {name for word in words if not os.path.isfile(word) for name in word.split("/")}
        for place in (folder, Path()):
            listed = sorted(place.glob("[!.]*"))
            found = [one for one in listed if one.name in names or (by_stem and one.stem in names)]
            paths = (place / one for word in words for one in (word, word.lstrip("/")))
            for path in (*filter(os.path.isfile, paths), *found):
                is_setting = not self.home and SETTINGS.search(path.name)
                if path.is_dir():
                    self._add_sources_in(path)
                elif _is_source(path) or (is_setting and path.name in text):
                    self.add(path)

    def _add_sources_in(self, folder: Path) -> None:
        is_own = self.is_users(folder) and not os.path.exists(folder / "pyvenv.cfg")
        for path in sorted(folder.glob("[!.]*")) if is_own else ():
            if path.is_dir() and not path.is_symlink():
                self._add_sources_in(path)
            elif _is_source(path):
                self.add(path)

    def _add_python(self, tree: ast.Module, path: Path) -> None:
        name = f"{path.parent.name}/{path.name}" if path.stem == "__init__" else path.name
        if self.home:
            tree.body = [node for node in tree.body if not MAIN_BLOCK.match(ast.unparse(node))]
        self.add_used_by(tree, path.parent)
        # A function's module has a part for each definition and global, so that they have names.
        for node in tree.body if self.home else ():
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                add_part(self.parts, f"in {name}, the code of {node.name}", tree_digest(node))
            elif isinstance(node, ast.Assign) and isinstance(target := node.targets[0], ast.Name):
                add_part(self.parts, f"in {name}, the global {target.id}", tree_digest(node.value))
                node.value = ast.Constant(None)
        add_part(self.parts, f"the file {name}", tree_digest(tree))


def _is_tool(path: Path) -> bool:
    is_named = str(path.parent) in SYSTEM_FOLDERS or INTERPRETER.fullmatch(path.name)
    return bool(is_named) and os.access(path, os.X_OK)


def _is_source(path: Path) -> bool:
    """Returns whether a file is a script or a compiled program of the user's."""
    if not (is_source := bool(SOURCE.search(path.name))) and os.path.isfile(path):
        with suppress(OSError), path.open("rb") as file:
            is_source = file.read(4).startswith((b"#!", b"\x7fELF", b"\xcf\xfa\xed\xfe"))
    return is_source and not _is_tool(path)
