"""``python -m stages.deps`` rewrites the code deps in dvc.yaml from each stage's imports."""

import ast
import re
from functools import cache
from pathlib import Path

from speechrepro.core.files import write_text

ROOT = Path(__file__).parents[1]
_STAGE = re.compile(r"cmd: python -m stages (\S+)(?s:.*?)\n( +)deps:\n((?:\2  - .*\n)*)")


def _file(module: str) -> Path | None:
    base = ROOT / ("src" if module.startswith("speechrepro") else "") / module.replace(".", "/")
    return next((p for p in (base.with_suffix(".py"), base / "__init__.py") if p.is_file()), None)


@cache
def _imports(path: Path) -> set[Path]:
    """Our modules that a file imports, also inside functions, and the packages that hold them."""
    names = set()
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            names |= {f"{node.module}.{alias.name}" for alias in node.names}
    modules = {name.rsplit(".", up)[0] for name in names for up in range(name.count(".") + 1)}
    return {file for module in modules if (file := _file(module))}


@cache
def _has_code(path: Path) -> bool:
    tree = ast.parse(path.read_bytes())
    return len(tree.body) > (ast.get_docstring(tree) is not None)


def code_deps(script: str) -> list[str]:
    """All that a stage imports. A directory stands for its modules if they are all imported."""
    found = {ROOT / "stages" / f"{script.replace('.', '/')}.py"}
    while new := {module for path in found for module in _imports(path)} - found:
        found |= new
    found = set(filter(_has_code, found))
    for folder in {path.parent for path in found}:
        files = {p for p in folder.rglob("*") if p.is_file() and "__pycache__" not in p.parts}
        modules = {p for p in files if p.suffix != ".py" or _has_code(p)}
        if len(modules) > 1 and modules <= found:
            found = found - modules | {folder}
    return sorted(path.relative_to(ROOT).as_posix() for path in found)


def _is_code(line: str) -> bool:
    """A module or a package. Data files that lie among the code are listed by hand."""
    return re.fullmatch(r" +- (src|stages)/[\w/]+(\.py)?\n", line) is not None


def updated(pipeline: str) -> str:
    def rewrite(stage: re.Match[str]) -> str:
        script, indent, listed = stage.groups()
        kept = [line for line in listed.splitlines(keepends=True) if not _is_code(line)]
        code = [f"{indent}  - {path}\n" for path in code_deps(script)]
        return stage[0].removesuffix(listed) + "".join(kept + code)

    return _STAGE.sub(rewrite, pipeline)


if __name__ == "__main__":
    write_text(ROOT / "dvc.yaml", updated((ROOT / "dvc.yaml").read_text(encoding="utf-8")))
