"""Prints short statements of the standard library, each with one token deleted, doubled, swapped or replaced.

A row has what `ast` says of it, `valid` or `invalid`, then a space, the text, and a NUL.
"""

import ast
import io
import keyword
import pathlib
import random
import sysconfig
import textwrap
import tokenize
import warnings

EXTRA = keyword.kwlist + keyword.softkwlist + "( ) [ ] { } , : = := * ** . | -> / - += ; x 1".split()
# These are about what a token holds, or about a name in a pattern. The grammar leaves them to a later pass.
LATER = ("f-string", "bytes", "imaginary", "real number", "unicode error", "'_'")


def statements(text):
    lines = text.splitlines(keepends=True)
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.stmt) and node.end_lineno - node.lineno < 6:
            yield textwrap.dedent("".join(lines[node.lineno - 1 : node.end_lineno]))


def broken(text):
    lines = text.splitlines(keepends=True)
    tokens = tokenize.generate_tokens(io.StringIO(text).readline)
    tokens = [token for token in tokens if token.string.strip() and token.type != tokenize.COMMENT]
    token = random.choice(tokens)
    start, end = (sum(map(len, lines[: row - 1])) + column for row, column in (token.start, token.end))
    other = random.choice([random.choice(tokens).string, random.choice(EXTRA)])
    replacement = random.choice(["", other + " ", f"{token.string} {other} ", f"{other} {token.string} "])
    return text[:start] + " " * text[:start].endswith(tuple("0123456789")) + replacement + text[end:]


def verdict(text):
    try:
        ast.parse(text)
    except SyntaxError as error:
        return None if any(word in error.msg for word in LATER) else "invalid"
    return "valid"


warnings.simplefilter("ignore")
random.seed(1)
for path in sorted(pathlib.Path(sysconfig.get_path("stdlib")).rglob("*.py")):
    if "site-packages" in path.parts:
        continue
    try:
        candidates = list(statements(path.read_text(encoding="utf-8-sig")))
    except (SyntaxError, ValueError):
        continue
    count = 3000 if path.name in ("test_patma.py", "test_grammar.py") else 30
    for text in random.sample(candidates, min(count, len(candidates))):
        if verdict(text) == "valid" and text.strip() and verdict(variant := broken(text)):
            print(verdict(variant), variant, end="\0")
