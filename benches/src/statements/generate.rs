//! Seeded programs that look like written ones: indented, commented, and with mostly short
//! expressions.

use super::Dialect;
use crate::random::Random;

/// Some start as a keyword does, which a lexer has to look past.
const VARIABLES: &[&str] = &[
    "i",
    "j",
    "n",
    "x",
    "y",
    "index",
    "count",
    "total",
    "offset",
    "result",
    "letter",
    "width",
    "element",
    "flags",
    "retries",
    "line_number",
    "buffer_size",
    "MAX_ITEMS",
    "node2",
    "if_missing",
];
const FUNCTIONS: &[&str] = &[
    "print",
    "len",
    "min",
    "max",
    "push",
    "lookup",
    "read_line",
    "write_all",
    "is_empty",
    "format_row",
    "fnv_hash",
    "returns_value",
];
const WORDS: &[&str] = &[
    "the", "next", "entry", "is", "not", "valid", "until", "every", "row", "has", "been", "read",
    "so", "skip", "it", "naïve",
];
const TYPE_ARGUMENTS: &[&str] = &["<Int>", "<Text>", "<Text, Int>", "<List<Row>>"];
const ARITHMETIC: &[&str] = &["+", "+", "+", "-", "-", "*", "*", "/", "%"];
const COMPARISONS: &[&str] = &["==", "==", "!=", "<", "<", "<=", ">", ">="];

/// Blocks and expressions nest no deeper than this.
const MAX_NESTING: usize = 3;

/// Functions that come to a little over `bytes`.
pub fn program(bytes: usize, seed: u64) -> String {
    program_in(Dialect::Plain, bytes, seed)
}

pub fn program_in(dialect: Dialect, bytes: usize, seed: u64) -> String {
    let mut writer = Writer {
        dialect,
        random: Random::new(seed),
        text: String::new(),
    };
    while writer.text.len() < bytes {
        writer.function();
    }
    writer.text
}

struct Writer {
    dialect: Dialect,
    random: Random,
    text: String,
}

impl Writer {
    fn function(&mut self) {
        if self.random.percent(60) {
            self.comment();
        }
        self.put("fn ");
        self.put_one_of(FUNCTIONS);
        self.list(|writer| writer.put_one_of(VARIABLES));
        self.open_block();
        self.block(0);
        self.put("\n\n");
    }

    fn is_indented(&self) -> bool {
        self.dialect == Dialect::Indented
    }

    fn open_block(&mut self) {
        self.put(if self.is_indented() { ":" } else { " {" });
    }

    /// All of a block after its opener.
    fn block(&mut self, level: usize) {
        let most = if level == 0 { 10 } else { 4 };
        for _ in 0..self.random.between(1, most) {
            self.put("\n");
            if self.random.percent(10) {
                self.indent(level + 1);
                self.comment();
            }
            self.indent(level + 1);
            if level < MAX_NESTING && self.random.percent(22) {
                self.compound_statement(level + 1);
            } else {
                self.simple_statement();
            }
        }
        if !self.is_indented() {
            self.put("\n");
            self.indent(level);
            self.put("}");
        }
    }

    fn otherwise(&mut self, level: usize) {
        if self.is_indented() {
            self.put("\n");
            self.indent(level);
        } else {
            self.put(" ");
        }
        self.put("else");
    }

    fn compound_statement(&mut self, level: usize) {
        match self.random.below(20) {
            0 if !self.is_indented() => {
                self.put("{");
                self.block(level);
            }
            0..=5 => self.guarded_block("while ", level),
            _ => {
                self.guarded_block("if ", level);
                while self.random.percent(15) {
                    self.otherwise(level);
                    self.guarded_block(" if ", level);
                }
                if self.random.percent(35) {
                    self.otherwise(level);
                    self.open_block();
                    self.block(level);
                }
            }
        }
    }

    fn guarded_block(&mut self, keyword: &str, level: usize) {
        self.put(keyword);
        self.comparison();
        while self.random.percent(25) {
            self.put_one_of(&[" && ", " || "]);
            self.comparison();
        }
        self.open_block();
        self.block(level);
    }

    fn simple_statement(&mut self) {
        match self.random.below(40) {
            0 => self.put("return"),
            1..=4 => {
                self.put("return ");
                self.expr(0);
            }
            5..=14 => self.call(0),
            roll => {
                if roll >= 26 {
                    self.put("let ");
                }
                self.put_one_of(VARIABLES);
                self.put(" = ");
                self.expr(0);
            }
        }
        if !matches!(self.dialect, Dialect::Indented | Dialect::Lines) {
            self.put(";");
        }
    }

    fn comparison(&mut self) {
        if self.random.percent(20) {
            self.put_one_of(&["", "!"]);
            self.call(1);
        } else {
            self.expr(1);
            self.operator(COMPARISONS);
            self.expr(1);
        }
    }

    fn expr(&mut self, nesting: usize) {
        self.operand(nesting);
        while self.random.percent(if nesting == 0 { 45 } else { 20 }) {
            self.operator(ARITHMETIC);
            self.operand(nesting);
        }
    }

    fn operand(&mut self, nesting: usize) {
        match self.random.below(100) {
            0..12 if nesting < MAX_NESTING => self.call(nesting),
            12..18 if nesting < MAX_NESTING => {
                self.put("(");
                self.expr(nesting + 1);
                self.operator(ARITHMETIC);
                self.operand(nesting + 1);
                self.put(")");
            }
            18..21 => {
                self.put("-");
                self.put_one_of(VARIABLES);
            }
            21..25 if self.dialect == Dialect::Templates && nesting < MAX_NESTING => {
                self.text += &format!("`{} ${{", self.random.phrase(WORDS, 1, 4));
                self.expr(nesting + 1);
                self.put_one_of(&["}`", "}.`"]);
            }
            21..28 => {
                let words = self.random.phrase(WORDS, 1, 6);
                let escape = self.random.pick(&["", "", "", r"\n", r#" \"%s\""#]);
                self.put(&format!("\"{words}{escape}\""));
            }
            28..48 => {
                let limit = if self.random.percent(70) { 10 } else { 5000 };
                self.text += &self.random.below(limit).to_string();
            }
            _ => self.put_one_of(VARIABLES),
        }
    }

    fn call(&mut self, nesting: usize) {
        self.put_one_of(FUNCTIONS);
        let has_lambdas = self.dialect == Dialect::Lambdas;
        if has_lambdas && self.random.percent(15) {
            self.put_one_of(TYPE_ARGUMENTS);
        }
        self.list(|writer| {
            if has_lambdas && writer.random.percent(15) {
                writer.list(|writer| writer.put_one_of(VARIABLES));
                writer.put(" => ");
            }
            writer.expr(nesting + 1);
        });
    }

    fn list(&mut self, item: impl Fn(&mut Self)) {
        self.put("(");
        for index in 0..self.random.below(4) {
            if index > 0 {
                self.put(", ");
            }
            item(self);
        }
        self.put(")");
    }

    fn comment(&mut self) {
        self.text += &format!("// {}\n", self.random.phrase(WORDS, 3, 12));
    }

    fn operator(&mut self, choices: &[&'static str]) {
        self.text += &format!(" {} ", self.random.pick(choices));
    }

    fn indent(&mut self, level: usize) {
        self.put(&"    ".repeat(level));
    }

    fn put_one_of(&mut self, choices: &[&'static str]) {
        self.text += self.random.pick(choices);
    }

    fn put(&mut self, text: &str) {
        self.text += text;
    }
}
