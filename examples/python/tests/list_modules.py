"""Prints the paths of the standard library's UTF-8 modules that `ast` takes for Python 3.8."""

import ast
import pathlib
import sysconfig
import warnings

warnings.simplefilter("ignore")
for path in sorted(pathlib.Path(sysconfig.get_path("stdlib")).rglob("*.py")):
    if "site-packages" in path.parts:
        continue
    try:
        ast.parse(path.read_text(encoding="utf-8-sig"), feature_version=(3, 8))
    except (SyntaxError, ValueError):
        continue
    print(path)
