"""The rules of the source's layout that import-linter cannot check."""

import ast
import re
from pathlib import Path

import annotate_ws

SOURCE = Path(annotate_ws.__file__).parent
TREES = {path.relative_to(SOURCE): ast.parse(path.read_bytes()) for path in SOURCE.rglob("*.py")}
SQL = re.compile(
    r"\b(SELECT\b.*\bFROM|INSERT INTO|DELETE FROM|UPDATE \w+ SET|WHERE|ORDER BY|IS NULL|ANY\()",
    re.DOTALL,
)
QUERYING = {"run", "tuples", "first", "value", "column", "rows", "row", "models", "find", "page"}
QUERYING |= {"insert", "update", "delete"}


def has_sql(tree):
    docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        match node:
            case ast.Constant(str(text)) if node not in docstrings and SQL.search(text):
                return True
            case ast.Call(ast.Attribute(ast.Name("db") | ast.Attribute(attr="db"), method)):
                if method in QUERYING:
                    return True
    return False


def resource_folders(root):
    files = (root / "resources").glob("*/*/*.py")
    return {file.parent.relative_to(root) for file in files}


def test_sql_is_only_in_repositories_and_storage():
    with_sql = [path for path, tree in TREES.items() if has_sql(tree)]
    allowed = {"storage", "repository", "repository.py"}
    assert len(with_sql) > 40
    assert [str(path) for path in with_sql if allowed.isdisjoint(path.parts)] == []


def test_only_the_write_path_makes_a_write():
    making = {
        path.as_posix()
        for path, tree in TREES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Call) and ast.unparse(node.func).rpartition(".")[2] == "Write"
    }
    assert making == {"core/access/scope.py"}, "use `writing` or `system_writes`"


def test_each_folder_of_resource_tests_mirrors_one_of_the_source():
    assert resource_folders(Path(__file__).parent) - resource_folders(SOURCE) == set()
