"""Asks ANTLR and Bison for the trees that the grammars in the folder above give as their answers."""

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
JARS = ["antlr4", "antlr4-runtime", "antlr3-runtime", "stringtemplate4"]
STRING = r'"(?:\\.|[^"\\])*"'
# Debian's ANTLR is older than `caseInsensitive`, and has a leaf for the byte-order mark.
LEFT_OUT = {"Case.g4", "Mark.g4"}
MAIN = """
#include <stdio.h>
extern int yydebug;
int yyparse(void);
void yyerror(const char *message) { fprintf(stderr, "%s\\n", message); }
int main(void) { yydebug = 1; return yyparse(); }
"""


def run(*command, **options):
    return subprocess.run(command, text=True, stdout=subprocess.PIPE, check=True, timeout=120, **options).stdout


def answers(grammar):
    found = re.findall(rf"^// ({STRING}) => (.*)$", grammar.read_text("utf-8"), re.MULTILINE)
    return [(json.loads(text), tree) for text, tree in found]


def antlr():
    grammars = sorted(path for path in HERE.parent.glob("*.g4") if path.name not in LEFT_OUT)
    cases = [(grammar, *answer) for grammar in grammars for answer in answers(grammar)]
    lines = ""
    for grammar, text, _ in cases:
        lexer = grammar.with_name(grammar.name.replace("Parser", "Lexer"))
        lines += f"{grammar}\t{lexer}\t{text.encode().hex()}\n"
    path = ":".join(f"/usr/share/java/{jar}.jar" for jar in JARS)
    trees = run("java", "-cp", path, HERE / "Trees.java", input=lines).splitlines()
    quoted = lambda leaf: json.dumps(bytes.fromhex(leaf[1]).decode(), ensure_ascii=False)
    for (grammar, text, expected), tree in zip(cases, trees, strict=True):
        yield grammar, text, expected, re.sub(r"'(\w*)'", quoted, tree)


def bison():
    """Its trace has no text, so each leaf is a dot."""
    for scanner in sorted(HERE.parent.glob("*.l")):
        grammar = scanner.with_suffix(".y")
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "main.c").write_text(MAIN)
            run("bison", "-Wnone", "--debug", "--defines", "-o", "parser.c", grammar, cwd=folder)
            run("flex", "-o", "scanner.c", scanner, cwd=folder)
            Path(folder, "shared.h").write_text('#include "parser.h"\nint yylex(void);\nvoid yyerror(const char *);\n')
            run("cc", "-include", "shared.h", "main.c", "parser.c", "scanner.c", cwd=folder)
            for text, expected in answers(grammar):
                trace = subprocess.run(Path(folder, "a.out"), input=text, text=True, capture_output=True).stderr
                yield grammar, text, re.sub(STRING, ".", expected), tree_of_trace(trace)


def tree_of_trace(trace):
    if "syntax error" in trace:
        return "error"
    stack = []
    children = []
    for line in trace.splitlines():
        if line.startswith("Shifting token"):
            stack.append(".")
        elif re.match(r"\s+\$\d+ =", line):
            children.insert(0, stack.pop())
        elif rule := re.match(r"-> \$\$ = nterm (\S+)", line):
            stack.append(f"({' '.join([rule[1], *children])})")
            children = []
    return stack[0]


for tool in (antlr, bison):
    results = list(tool())
    for grammar, text, expected, found in results:
        if found != expected:
            sys.exit(f"{grammar.name}, {text!r}:\n  the answer is {expected}\n  {tool.__name__} gives {found}")
    if not results:
        sys.exit(f"no case for {tool.__name__}")
    print(f"{tool.__name__} agrees with {len(results)} answers")
