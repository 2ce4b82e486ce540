"""Habits that work on Linux and fail on Windows."""

import ast

from support.books import TOP

SOURCES = [
    path for each in ("xlcredit", "tests", "benchmarks") for path in (TOP / each).rglob("*.py")
]


def offences(test):
    return [
        f"{path.relative_to(TOP).as_posix()}:{node.lineno}"
        for path in SOURCES
        for node in ast.walk(ast.parse(path.read_bytes()))
        if test(node)
    ]


def lacks_an_encoding(node):
    if not isinstance(node, ast.Call) or "encoding" in (named := {k.arg for k in node.keywords}):
        return False
    name = ast.unparse(node.func)
    if name == "open":
        return not any("b" in ast.unparse(mode) for mode in node.args[1:2])
    needed = {"read_text": 1, "write_text": 2}.get(name.rpartition(".")[2], 0)
    return len(node.args) < needed or ("text" in named and name.startswith("subprocess."))


def test_text_is_never_read_or_written_in_the_systems_own_encoding():
    bad = "p.read_text()", "p.write_text(t)", "open(p)", "subprocess.run(c, text=True)"
    assert all(lacks_an_encoding(ast.parse(each).body[0].value) for each in bad)
    assert offences(lacks_an_encoding) == []


def test_xlwings_is_imported_in_one_place_where_its_exit_hook_is_taken_back():
    def imports_xlwings(node):
        return isinstance(node, ast.Import) and any("xlwings" in each.name for each in node.names)

    (place,) = offences(imports_xlwings)
    assert place.startswith("xlcredit/hosts/excel/safe_xlwings.py")
