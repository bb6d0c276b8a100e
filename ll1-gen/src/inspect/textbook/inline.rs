//! Fewer made-up rules for the reader: `A -> x A'` and `A' -> y z` become `A -> x y z`.

use std::mem::take;

use super::{Alternative, Plain};
use crate::grammar::Symbol;

impl Plain<'_> {
    /// A new rule with one use moves there, if it has one alternative or is a whole alternative.
    pub(super) fn inline(&mut self) {
        let mut uses = self.rules.map(|_| 0);
        self.calls()
            .iter()
            .flatten()
            .for_each(|&rule| uses[rule] += 1);
        self.entries.iter().for_each(|&entry| uses[entry] = 0);
        for rule in self.rules.ids() {
            let mut open: Vec<Alternative> = take(&mut self.rules[rule].alternatives)
                .into_iter()
                .rev()
                .collect();
            let mut done = Vec::new();
            while let Some(symbols) = open.pop() {
                let movable = symbols.iter().enumerate().find_map(|(at, &symbol)| {
                    let Symbol::Rule(inner) = symbol else {
                        return None;
                    };
                    let count = self.rules[inner].alternatives.len();
                    let fits = count == 1 || count > 1 && symbols.len() == 1;
                    (fits && uses[inner] == 1 && self.rules[inner].is_new).then_some((at, inner))
                });
                let Some((at, inner)) = movable else {
                    done.push(symbols);
                    continue;
                };
                let bodies = take(&mut self.rules[inner].alternatives).into_iter().rev();
                open.extend(
                    bodies.map(|body| [&symbols[..at], &body, &symbols[at + 1..]].concat()),
                );
            }
            self.rules[rule].alternatives = done;
        }
    }
}
