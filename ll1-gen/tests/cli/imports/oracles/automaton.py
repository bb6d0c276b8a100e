"""Holds `ll1 import` against the automaton that Bison prints, on random sentences.

    automaton.py LL1 COUNT       so many random grammars, which lean on conflicts
    automaton.py LL1 FILE.y      one grammar
"""

import json
import random
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

SENTENCES = 150
TOKENS = "ABCDE"


class Bison:
    def __init__(self, xml):
        root = ElementTree.parse(xml)
        self.rules = {}
        self.bodies = {}
        for rule in root.iterfind("grammar/rules/rule"):
            name, body = rule.findtext("lhs"), [symbol.text for symbol in rule.iter("symbol")]
            self.rules[rule.get("number")] = name, body
            if rule.get("usefulness") != "useless-in-grammar" and "error" not in body:
                self.bodies.setdefault(name, []).append(body)
        terminals = {it.get("name"): it.get("token-number") for it in root.iter("terminal")}
        self.end = next(name for name, number in terminals.items() if number == "0")
        self.words = {name: f"t{number}" for name, number in terminals.items() if name not in (self.end, "error")}
        self.states = [self.actions(state) for state in root.iterfind("automaton/state")]
        self.heights = dict.fromkeys(terminals, 0)
        for _ in self.bodies:
            known = lambda name: [self.height(body) for body in self.bodies[name] if self.height(body)]
            found = {name: min(known(name)) for name in self.bodies if name not in self.heights and known(name)}
            self.heights |= found
            if not found:
                break

    @staticmethod
    def actions(state):
        actions = {it.get("symbol"): ("shift", int(it.get("state"))) for it in state.iter("transition")}
        enabled = (it for it in state.iter("reduction") if it.get("enabled") == "true")
        actions |= {it.get("symbol"): ("reduce", it.get("rule")) for it in enabled}
        return actions | {it.get("symbol"): ("error", None) for it in state.iter("error")}

    def height(self, body):
        return all(it in self.heights for it in body) and 1 + max(map(self.heights.get, body), default=0)

    def sentence(self, chance, symbol="$accept", fuel=None):
        """Of the rules as written, so the parser may refuse it."""
        if symbol not in self.bodies:
            return [] if symbol == self.end else [symbol]
        fuel = fuel or [chance.randint(2, 4 + len(self.bodies) // 3)]
        bodies = [body for body in self.bodies[symbol] if self.height(body)]
        body = chance.choice(bodies) if fuel[0] > 0 else min(bodies, key=self.height)
        fuel[0] -= len(bodies) > 1
        parts = {at: self.sentence(chance, body[at], fuel) for at in chance.sample(range(len(body)), len(body))}
        return [token for at in sorted(parts) for token in parts[at]]

    def tree(self, tokens):
        states, trees, at = [0], [], 0
        for _ in range(200 * len(tokens) + 200):
            token = tokens[at] if at < len(tokens) else self.end
            actions = self.states[states[-1]]
            action, target = actions.get(token) or actions.get("$default", ("error", None))
            if action == "error":
                break
            elif action == "shift":
                states.append(target)
                trees.append(self.words.get(token))
                at += 1
            elif target == "accept":
                return trees[0]
            else:
                name, body = self.rules[target]
                children = [tree for tree in trees[len(trees) - len(body) :] if tree]
                del states[len(states) - len(body) :], trees[len(trees) - len(body) :]
                states.append(self.states[states[-1]][name][1])
                trees.append(None if "@" in name else f"({' '.join([name, *children])})")
        return None


def shown(node):
    return f"({' '.join([node['rule'], *map(shown, node['children'])])})" if "rule" in node else node["text"]


def scanner(bison, grammar):
    """Each token is a word. The grammar gives the names behind the aliases."""

    def name(symbol):
        before = grammar.split(f" {symbol}", 1)[0].split()
        return symbol if symbol[0] != '"' else next(word for word in reversed(before) if not word.isdigit())

    return "%%\n[ ] ;\n" + "".join(f"{word} return {name(symbol)};\n" for symbol, word in bison.words.items())


def compare(ll1, grammar, seed, count):
    """What became of the grammar, and each input that ll1 reads otherwise."""
    with tempfile.TemporaryDirectory() as folder:
        run = lambda *command: subprocess.run(command, cwd=folder, text=True, capture_output=True, timeout=600)
        Path(folder, "g.y").write_text(grammar)
        if run("bison", "-Wnone", "--xml=g.xml", "-o", "g.c", "g.y").returncode:
            return "no grammar", []
        bison = Bison(Path(folder, "g.xml"))
        Path(folder, "g.l").write_text(scanner(bison, grammar))
        imported = run(ll1, "import", "g.y", "-o", "g.ll1")
        if imported.returncode:
            errors = {line.split("]")[0] for line in imported.stderr.splitlines() if line.startswith("error[")}
            is_beyond_ll1 = errors and errors <= {"error[cycle", "error[left_recursion", "error[unproductive"}
            return "refused", [] if is_beyond_ll1 else [imported.stderr]
        chance = random.Random(seed)
        inputs = sorted({tuple(bison.sentence(chance)) for _ in range(count)}, key=lambda it: (len(it), it))
        for number, tokens in enumerate(inputs):
            Path(folder, str(number)).write_text(" ".join(map(bison.words.get, tokens)))
        parsed = run(ll1, "parse", "g.ll1", "--format", "json", *map(str, range(len(inputs))))
        differences = []
        for tokens, line in zip(inputs, parsed.stdout.splitlines(), strict=True):
            result = json.loads(line)
            theirs, ours = bison.tree(tokens), shown(result["tree"]) if result["ok"] else None
            if theirs != ours:
                differences.append(f"{' '.join(tokens)}\n  Bison: {theirs}\n  ll1:   {ours}")
        warnings = [line for line in imported.stderr.splitlines() if line.startswith("warning[guessed]")]
        return "warned" if any("Bison" in line for line in warnings) else "exact", differences


def random_grammar(chance):
    names = ["s", "e", "p", "q"][: chance.randint(1, 4)]
    token = lambda: chance.choice(TOKENS)
    rule = lambda: chance.choice(names)

    def alternative(own):
        host = chance.choice([own, own, rule()])
        shapes = [
            [host, token(), host],
            [host, token(), host],
            [token(), host],
            [host, token()],
            [host, token(), host, token(), host],
            [token(), host, token(), host],
            names[names.index(own) + 1 :][:1],
            [chance.choice([token, token, rule])() for _ in range(chance.randint(0, 3))],
            [token(), token()],
            [token(), rule()],
        ]
        items = chance.choice(shapes)
        if items and chance.random() < 0.08:
            items.insert(chance.randint(1, len(items)) - (len(items) > 1 and chance.random() < 0.5), "{}")
        return " ".join(items + (["%prec", token()] if chance.random() < 0.2 else []))

    text = f"%token X {' '.join(TOKENS)}\n"
    left = chance.sample(TOKENS, chance.randint(0, len(TOKENS)))
    while left:
        level, left = left[: (size := chance.choice([1, 1, 2]))], left[size:]
        text += f"%{chance.choice(['left', 'left', 'right', 'nonassoc', 'precedence'])} {' '.join(level)}\n"
    text += "%%\n"
    for name in names:
        alternatives = [alternative(name) for _ in range(chance.randint(1, 4))] + [chance.choice("XXX" + TOKENS)]
        text += f"{name}: {' | '.join(chance.sample(alternatives, len(alternatives)))};\n"
    return text


def main(ll1, subject):
    sys.setrecursionlimit(20_000)
    ll1 = Path(ll1).resolve()
    if not subject.isdigit():
        fate, differences = compare(ll1, Path(subject).read_text(), 0, 20 * SENTENCES)
        print(f"{fate}, with {len(differences)} differences", *differences[:5], sep="\n")
        return bool(differences)
    fates = Counter()
    for seed in range(int(subject)):
        grammar = random_grammar(random.Random(seed))
        fate, differences = compare(ll1, grammar, seed, SENTENCES)
        if differences and fate != "warned":
            print(f"seed {seed}:\n{grammar}{differences[0]}\n")
            fate = "wrong"
        fates[fate] += 1
    print(dict(fates))
    return fates["wrong"] > 0 or fates["exact"] < 0.95 * int(subject)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
