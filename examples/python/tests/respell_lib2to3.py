"""Prints lib2to3's Grammar.txt, from the installed standard library, in ll1's notation.

Only the spelling changes: each rule keeps its name and its shape.
"""

import pathlib
import re
import sysconfig

TOKENS = r"""
layout NEWLINE INDENT DEDENT except "(" .. ")", "[" .. "]", "{" .. "}";
skip r"[ \t]+";
token NAME = r"[A-Za-z_][A-Za-z0-9_]*";
token NUMBER = r"[0-9]+";
token STRING = r"'[^']*'";
token ASYNC = "async";
token AWAIT = "await";
token ENDMARKER = "$";
"""
SPELLINGS = {"[": "(", "]": ")?"}


def respell(symbol):
    return f'"{symbol[1:-1]}"' if symbol.startswith("'") else SPELLINGS.get(symbol, symbol)


source = pathlib.Path(sysconfig.get_path("stdlib"), "lib2to3", "Grammar.txt").read_text()
rules = re.findall(r"^(\w+):(.*(?:\n[ \t].*)*)", re.sub(r"#.*", "", source), re.MULTILINE)
print(TOKENS)
for name, body in rules:
    symbols = re.findall(r"'[^']+'|\w+|\S", body)
    print("pub " * name.endswith("_input") + name, "=", *map(respell, symbols), ";")
