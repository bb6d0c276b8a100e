//! Left factoring: `A -> a b c | a b d` becomes `A -> a b A'` and `A' -> c | d`.

use std::collections::{HashMap, VecDeque};

use super::{Alternative, Plain, distinct};
use crate::grammar::Symbol;

impl Plain<'_> {
    pub fn factor(&mut self) {
        let mut queue: VecDeque<_> = self.rules.ids().collect();
        while let Some(rule) = queue.pop_front() {
            for mut group in
                by_first_symbol(distinct(std::mem::take(&mut self.rules[rule].alternatives)))
            {
                let mut prefix = group[0].clone();
                if group.len() > 1 {
                    let is_common =
                        |&at: &usize| group.iter().all(|other| other.get(at) == prefix.get(at));
                    prefix.truncate((0..prefix.len()).take_while(is_common).count());
                    group
                        .iter_mut()
                        .for_each(|symbols| drop(symbols.drain(..prefix.len())));
                    let rest = self.add_rule(rule);
                    self.rules[rest].alternatives = group;
                    prefix.push(Symbol::Rule(rest));
                    queue.push_back(rest);
                }
                self.rules[rule].alternatives.push(prefix);
            }
        }
    }
}

/// In the order of each group's first alternative.
fn by_first_symbol(alternatives: Vec<Alternative>) -> Vec<Vec<Alternative>> {
    let mut groups = Vec::new();
    let mut index_of = HashMap::new();
    for symbols in alternatives {
        let index = *index_of
            .entry(symbols.first().copied())
            .or_insert(groups.len());
        groups.resize_with(groups.len().max(index + 1), Vec::new);
        groups[index].push(symbols);
    }
    groups
}
