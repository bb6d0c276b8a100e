"""Prints a row for each of the standard library's UTF-8 modules that `ast` takes.

A row has the path, a tab, and the last line of each function and class, in rising order.
"""

import ast
import pathlib
import sysconfig
import warnings

warnings.simplefilter("ignore")
for path in sorted(pathlib.Path(sysconfig.get_path("stdlib")).rglob("*.py")):
    if "site-packages" in path.parts:
        continue
    try:
        module = ast.parse(path.read_text(encoding="utf-8-sig"))
    except (SyntaxError, ValueError):
        continue
    kinds = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)
    print(path, sorted(node.end_lineno for node in ast.walk(module) if isinstance(node, kinds)), sep="\t")
