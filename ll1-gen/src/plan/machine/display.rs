//! A program as text, for snapshots and for `--dump`. It is read back from the words, as the runtime does.

use ll1_runtime::encoding::Op as Opcode;

use super::Machine;
use crate::base::ids::Id;
use crate::grammar::{Grammar, TokenId};

impl Machine {
    /// A line for each instruction of the program for trees, and then of that for values.
    pub fn display(&self, grammar: &Grammar) -> String {
        let cells = words(&self.cells);
        let listing = Listing {
            grammar,
            cells: &cells,
            code: words(&self.code),
        };
        listing.text()
    }
}

fn words(bytes: &[u8]) -> Vec<u32> {
    bytes
        .as_chunks()
        .0
        .iter()
        .copied()
        .map(u32::from_le_bytes)
        .collect()
}

struct Listing<'a> {
    grammar: &'a Grammar,
    cells: &'a [u32],
    code: Vec<u32>,
}

impl Listing<'_> {
    fn text(&self) -> String {
        let mut text = String::new();
        let mut at = 0;
        while at < self.code.len() {
            let (instruction, operands) = self.instruction(at);
            text += &format!("{at:<3} {instruction}\n");
            at += 1 + operands;
        }
        text
    }

    /// With the number of words that follow it.
    fn instruction(&self, at: usize) -> (String, usize) {
        let argument = (self.code[at] >> 8) as usize;
        let token = || &self.grammar.tokens[TokenId::new(argument)].name;
        let node = || {
            let node = self.grammar.node_kinds().nth(argument);
            &self.grammar.nodes[node.expect("a kind of node")].name
        };
        let text = match self.code[at] as u8 {
            Opcode::CHOOSE => return (format!("CHOOSE {}", self.row(at, argument)), 2),
            Opcode::SHORTCUT => return (format!("SHORTCUT {}", self.row(at, argument)), 1),
            Opcode::FORK => {
                let ways = &self.code[at + 4..][..argument];
                let prediction = self.code[at + 1];
                return (format!("FORK {ways:?} by {prediction}"), 3 + argument);
            }
            Opcode::ASK => {
                let (yes, no) = (self.code[at + 1], self.code[at + 2]);
                return (format!("ASK {argument} => {yes}, else => {no}"), 3);
            }
            Opcode::DISCARD => {
                return (format!("DISCARD {argument} under {}", self.code[at + 1]), 1);
            }
            Opcode::TOKEN => format!("TOKEN {}", token()),
            Opcode::KEEP => format!("KEEP {}", token()),
            Opcode::HOLD => format!("HOLD {}", token()),
            Opcode::CLOSE => format!("CLOSE {}", node()),
            Opcode::CLOSE_MANY => format!("CLOSE_MANY {}", node()),
            Opcode::MISTAKE => format!("MISTAKE {argument}"),
            Opcode::CALL => format!("CALL {argument}"),
            Opcode::NEST => format!("NEST {argument}"),
            Opcode::LOOP => format!("LOOP {argument}"),
            Opcode::GOTO => format!("GOTO {argument}"),
            Opcode::ACT => format!("ACT {argument}"),
            Opcode::ACT_ON_SPAN => format!("ACT_ON_SPAN {argument}"),
            Opcode::DROP_START => format!("DROP_START {argument}"),
            Opcode::RELEASE => format!("RELEASE {argument}"),
            Opcode::LABEL => format!("LABEL {argument}"),
            Opcode::PUSH_START => "PUSH_START".into(),
            Opcode::MAY_START => "MAY_START".into(),
            Opcode::RETURN => "RETURN".into(),
            Opcode::FAIL => "FAIL".into(),
            opcode => unreachable!("no instruction has the opcode {opcode}"),
        };
        (text, 0)
    }

    fn row(&self, at: usize, row: usize) -> String {
        let mut text = String::new();
        for (id, token) in self.grammar.tokens.entries() {
            if let Some(&cell) = self.cells.get(row + id.index())
                && cell as u16 == !id.kind()
            {
                let place = at.wrapping_add_signed((cell.cast_signed() >> 16) as isize);
                text += &format!("{} => {place}, ", token.name);
            }
        }
        format!("{text}else => {}", self.code[at + 1])
    }
}
