//! Descent builds trees with generated code, and the table back end with the machine. They must be the same.

use ll1_runtime::{Node, Tree};
use ll1_tests::model::Random;
use ll1_tests::seeds;

mod descent {
    ll1_runtime::include_parser!("trees_descent");
}

mod table {
    ll1_runtime::include_parser!("trees_table");
}

#[test]
fn both_back_ends_build_the_same_large_trees() {
    let mut largest = 0;
    for seed in seeds::chosen(40) {
        let mut writer = Writer {
            random: Random(seed),
            text: ["", "\u{feff}"][seed as usize % 2].into(),
        };
        writer.put("");
        writer.file(3);
        let by_descent = elements(&descent::tree_file(&writer.text));
        assert!(
            by_descent == elements(&table::tree_file(&writer.text)),
            "seed {seed}"
        );
        largest = largest.max(by_descent.len());
    }
    assert!(largest > 10_000, "the trees fill many chunks");
}

#[test]
fn a_long_chain_is_the_same_too() {
    for length in [30, 100, 3_000] {
        let text = format!(" a = {}b .", "(a + b) + ".repeat(length));
        assert!(elements(&descent::tree_file(&text)) == elements(&table::tree_file(&text)));
    }
}

/// All that can be asked of each element.
fn elements<R: Copy, T: Copy, E>(tree: &Tree<'_, R, T, E>) -> Vec<String> {
    assert!(tree.errors().is_empty());
    let own = |node: Node<'_, '_, R, T>| {
        let size = node.descendants().len();
        format!("{} {:?} {size}", node.name(), node.span())
    };
    let nodes = tree.root().descendants();
    let with_parent = |node| format!("{} in {:?}", own(node), node.parent().map(own));
    nodes.map(with_parent).collect()
}

/// Writes a random input for `grammars/trees.ll1`.
struct Writer {
    random: Random,
    text: String,
}

impl Writer {
    fn file(&mut self, depth: usize) {
        for _ in 0..self.random.below(2 + depth * depth * 4) {
            match self.random.below(12) {
                0 => self.put(";"),
                1 => self.put("for a = b ."),
                2 => self.put("for a , b in c ."),
                _ => {
                    self.flags();
                    self.put("a =");
                    self.sum(depth);
                    self.flags();
                    self.put(".");
                }
            }
        }
    }

    fn flags(&mut self) {
        for _ in 1..self.random.below(4) {
            self.put("!");
        }
    }

    fn sum(&mut self, depth: usize) {
        for operator in ["", "+", "+", "+"].iter().take(1 + self.random.below(4)) {
            self.put(operator);
            match self.random.below(if depth > 0 { 5 } else { 1 }) {
                1 => {
                    self.put("(");
                    self.sum(depth - 1);
                    self.put(")");
                }
                2 => {
                    self.put("{");
                    self.file(depth - 1);
                    self.put("}");
                }
                _ => self.put("b"),
            }
        }
    }

    fn put(&mut self, tokens: &str) {
        self.text += tokens;
        self.text += *self.random.pick(&["", " ", " ", "\n  ", " # note\n"]);
    }
}
