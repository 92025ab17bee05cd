"""The version of some code: a hash of the Python, SQL and fitted numbers that it can reach.

Python is followed name by name through the project's top-level definitions, and SQL from steps and queries
to the views and tables that they read. Comments, docstrings and layout do not count. Nothing is imported.
"""

import ast
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache, lru_cache

from pipelines import release, sql
from pipelines.database import Database
from pipelines.engine.run import fingerprint

#: A module and a name in it; or `_STEP`, `_RELATION` or `_FITTED`, and a name.
Reference = tuple[str, str]
_STEP, _RELATION, _FITTED = "SQL step", "SQL relation", "fitted file"
_EVERY_NAME, _ON_IMPORT = "*", ""
_QUERY = re.compile(r"\s*(select|from|with|insert|update|delete) ")
#: These decide when and where code runs, not what it makes. SQL counts by its rendered text.
NOT_FOLLOWED = tuple(
    f"pipelines.{name}" for name in ("engine", "release", "database", "home", "concurrency", "sql")
)


@cache
def code_version(functions: tuple[str, ...], tables: tuple[str, ...] = ()) -> str:
    """Of these "module:function" names, and the definitions of these tables."""
    return fingerprint(sorted(reachable(functions, tables).items()))


def stored_code_version(db: Database, functions: tuple[str, ...], tables: tuple[str, ...] = ()) -> str:
    """`code_version`, worked out once for each release, since parsing would slow every night."""
    key, versions = f"code:{fingerprint(functions, tables)}", _stored_versions(db)
    if key not in versions:
        versions[key] = code_version(functions, tables)
        db.set_note(key, f"{release.source_hash()} {versions[key]}")
    return versions[key]


@lru_cache(maxsize=1)
def _stored_versions(db: Database) -> dict[str, str]:
    """Those of this release, in one query: a refresh asks for them hundreds of times."""
    notes = db.rows("select key, value from internal.notes where starts_with(key, 'code:')")
    source = f"{release.source_hash()} "
    return {key: value.removeprefix(source) for key, value in notes if value.startswith(source)}


def reachable(functions: Iterable[str], tables: Iterable[str] = ()) -> dict[Reference, str]:
    """The text of every definition that these functions and tables use."""
    waiting = {(module, name) for module, name in (function.split(":") for function in functions)}
    waiting |= {(_RELATION, f"internal.{table}") for table in tables}
    found: dict[Reference, str] = {}
    while waiting:
        found[reference], used = _definition(*(reference := waiting.pop()))
        waiting.update(other for other in used if other not in found)
    return found


@cache
def _definition(module: str, name: str) -> tuple[str, set[Reference]]:
    """Its text, and what that names."""
    if module in (_STEP, _RELATION):
        statement = sql.step(name) if module == _STEP else sql.definitions()[name]
        return sql.bare(statement), _relations(statement)
    if module == _FITTED:
        return release.fitted_files()[name].read_text(encoding="utf-8"), set()
    parsed = _parse(module)
    if name == _EVERY_NAME:
        return "", {(module, other) for other in parsed.statements}
    statements = parsed.statements.get(name, [])
    used = parsed.imports.get(name, set()) | {(module, _ON_IMPORT)}
    waiting: list[ast.AST] = [*statements]
    while waiting:
        match node := waiting.pop():
            case ast.Attribute(ast.Name(alias), attribute) if modules := parsed.modules_called(alias):
                used |= {(other, attribute) for other in modules}
                continue
            case ast.Name(word) if word in parsed.statements or word in parsed.imports:
                used.add((module, word))
            case ast.Constant(str(word)) if word in sql.step_names():
                used.add((_STEP, word))
            case ast.Constant(str(word)) if word in release.fitted_files():
                used.add((_FITTED, word))
            case ast.Constant() | ast.JoinedStr() if _QUERY.match(query := _literal_text(node)):
                used |= _relations(query)
        waiting += ast.iter_child_nodes(node)
    return "\n".join(map(ast.unparse, statements)), used


def _literal_text(node: ast.AST) -> str:
    return " ".join(str(part.value) for part in ast.walk(node) if isinstance(part, ast.Constant))


def _relations(statement: str) -> set[Reference]:
    return {(_RELATION, name) for name in sql.relations(statement) & sql.definitions().keys()}


@dataclass
class _Module:
    #: By the name that they define. Any other statement is under `_ON_IMPORT`.
    statements: dict[str, list[ast.stmt]] = field(default_factory=lambda: defaultdict(list))
    imports: dict[str, set[Reference]] = field(default_factory=lambda: defaultdict(set))

    def modules_called(self, alias: str) -> list[str]:
        return [module for module, name in self.imports.get(alias, ()) if name == _EVERY_NAME]


@cache
def _parse(module: str) -> _Module:
    """Empty for a module of another project."""
    parsed, path = _Module(), release.modules().get(module)
    if not path or module.startswith(NOT_FOLLOWED):
        return parsed
    tree = ast.parse(path.read_bytes())
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node):
            del node.body[0]
        elif isinstance(node, ast.Call):
            # A variable's meaning is a comment too.
            node.keywords = [keyword for keyword in node.keywords if keyword.arg != "meaning"]
        elif isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                parsed.imports[alias.asname or alias.name].add(_imported(node, alias.name))
    for statement in tree.body:
        match statement:
            case ast.FunctionDef(name) | ast.ClassDef(name):
                parsed.statements[name].append(statement)
            case ast.Assign([ast.Name(name)]) | ast.AnnAssign(ast.Name(name)):
                parsed.statements[name].append(statement)
            case ast.Import() | ast.ImportFrom():
                pass
            case _:
                parsed.statements[_ON_IMPORT].append(statement)
    return parsed


def _imported(statement: ast.Import | ast.ImportFrom, name: str) -> Reference:
    if isinstance(statement, ast.Import):
        return name, _EVERY_NAME
    module = f"{statement.module}.{name}"
    return (module, _EVERY_NAME) if module in release.modules() else (str(statement.module), name)
