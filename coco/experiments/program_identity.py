"""What decides a command's behaviour: its words, and the programs and scripts that they name.

Interpreters and the system's tools count by name, and other files by content, wherever they lie.
"""

import ast
import hashlib
import os
import re
import shlex
import shutil
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from coco.experiments.fingerprints import digest, is_library, tree_digest

INTERPRETER = re.compile(
    r"(python|pypy|java|node|Rscript|julia|perl|ruby|octave|matlab|dotnet|mono|lua|php|bash|zsh|sh"
    r"|uv|conda|coco)[\d.]*t?"
)
SYSTEM_FOLDERS = ("/bin", "/sbin", "/usr/bin", "/usr/sbin")
# Other files may be logs or results, which the program itself changes.
DECIDING_SUFFIXES = frozenset(
    [
        ".py",
        ".pyz",
        ".sh",
        ".bash",
        ".jar",
        ".class",
        ".r",
        ".jl",
        ".js",
        ".mjs",
        ".ts",
        ".rb",
        ".pl",
        ".m",
        ".lua",
        ".php",
        ".awk",
        ".dll",
        ".exe",
        ".so",
        ".toml",
        ".yaml",
        ".yml",
        ".ini",
        ".cfg",
        ".conf",
        ".par",
        ".params",
    ]
)
SETTINGS_NAME = re.compile(r"conf|param|setting|option", re.IGNORECASE)
SHELL_WORD = re.compile(r"[\w.+/@~-]+")
LONGEST_SCRIPT = 1 << 20  # bytes; a longer file is not searched for the names of others


def parts_of_command(words: list[str]) -> dict[str, str]:
    files = Files()
    plain = [files.word(word, is_program=place == 0) for place, word in enumerate(words)]
    files.modules_named(words)
    return {"the command": shlex.join(plain)} | files.parts


class Files:
    def __init__(self) -> None:
        self.parts: dict[str, str] = {}
        self._seen: set[Path] = set()

    def word(self, word: str, is_program: bool = False) -> str:
        """Notes the files that it names, and returns it without their folders."""
        path = (shutil.which(word) or word) if is_program else word
        if (name := self._named(path, is_program)) is not None:
            return name
        # As in --model=a.jar, or in the text that sh -c runs.
        return SHELL_WORD.sub(lambda part: self._inner(part[0], [Path()]), word)

    def modules_named(self, words: list[str]) -> None:
        """As in python -m solver, or java -cp classes Solver."""
        if "-m" in words[:-1]:
            name = words[words.index("-m") + 1]
            roots = [Path(), *map(Path, os.environ.get("PYTHONPATH", "").split(os.pathsep))]
            self._imports([name, f"{name}.__main__"], [*roots, *map(Path, sys.path)])
        if any(os.path.basename(word) == "java" for word in words):
            places = (Path(place) for word in words[1:] for place in word.split(os.pathsep))
            for folder in (Path(), *filter(os.path.isdir, places)):
                for path in sorted(folder.glob("*.class" if folder == Path() else "**/*.class")):
                    self._note(path)

    def _inner(self, word: str, folders: Iterable[Path]) -> str:
        for folder in folders:
            for path in (folder / word, folder / word.lstrip("/")):  # the last for "$HERE/solver"
                if (name := self._named(str(path))) is not None:
                    return name
        return word

    def _named(self, path: str, is_program: bool = False) -> str | None:
        if not os.path.isfile(path):
            return None
        name, is_executable = os.path.basename(path), os.access(path, os.X_OK)
        if is_executable and (interpreter := INTERPRETER.fullmatch(name)):
            return interpreter[1]
        if is_executable and os.path.dirname(path) in SYSTEM_FOLDERS:
            return name
        suffix = Path(name).suffix.lower()
        is_deciding = suffix in DECIDING_SUFFIXES or SETTINGS_NAME.search(name)
        # On some file systems every file is executable, logs too.
        is_runnable = _is_script(path) if is_executable or not suffix else False
        if not (is_program or is_deciding or is_runnable):
            return None
        self._note(Path(path))
        return name

    def _note(self, path: Path) -> None:
        if path.resolve() in self._seen:
            return
        self._seen.add(path.resolve())
        key = f"the file {path.name}"
        while key in self.parts:
            key += "'"
        with suppress(OSError), path.open("rb") as file:
            self.parts[key] = f"#{hashlib.file_digest(file, 'sha256').hexdigest()[:12]}"
            if path.stat().st_size <= LONGEST_SCRIPT:
                self._read_script(path, key)

    def _read_script(self, path: Path, key: str) -> None:
        content = path.read_bytes()
        first, _, rest = content.partition(b"\n")
        if path.suffix == ".py" or re.match(rb"#!.*python", first):
            with suppress(SyntaxError, ValueError):
                self.parts[key] = f"#{tree_digest(tree := ast.parse(content))}"
                self._follow_python(tree, path)
        elif path.suffix in (".sh", ".bash") or re.match(rb"#!.*\b(ba|z|da)?sh\b", first):
            self.parts[key] = f"#{digest(rest if first.startswith(b'#!') else content)}"
            for word in SHELL_WORD.findall(rest.decode(errors="replace")):
                self._inner(word, [Path(), path.parent])

    def _follow_python(self, tree: ast.AST, path: Path) -> None:
        roots = [path.parent, *path.absolute().parents[1:3], *map(Path, sys.path)]
        for node in ast.walk(tree):
            if isinstance(node, ast.Import):
                self._imports([alias.name for alias in node.names], roots)
            elif isinstance(node, ast.ImportFrom):
                names = [f"{node.module or ''}.{alias.name}" for alias in node.names]
                self._imports(
                    names, [path.absolute().parents[node.level - 1]] if node.level else roots
                )
            elif isinstance(node, ast.Constant) and SHELL_WORD.fullmatch(str(node.value)):
                self._inner(str(node.value), [Path(), path.parent])  # a program that it wraps

    def _imports(self, names: Iterable[str], roots: list[Path]) -> None:
        for name in names:
            pieces = [piece for piece in name.split(".") if piece]
            for count in range(1, len(pieces) + 1):
                stems = [root.joinpath(*pieces[:count]) for root in roots]
                forms = [(stem.with_suffix(".py"), stem / "__init__.py") for stem in stems]
                paths = [path for pair in forms for path in pair if os.path.isfile(path)]
                paths += (path for stem in stems for path in stem.parent.glob(f"{stem.name}.*so"))
                if paths and not is_library(paths[0].absolute()):
                    self._note(paths[0])


def _is_script(path: str) -> bool:
    """Or a compiled program, of Linux or of macOS."""
    with suppress(OSError), open(path, "rb") as file:
        return file.read(4).startswith((b"#!", b"\x7fELF", b"\xcf\xfa\xed\xfe"))
    return False
