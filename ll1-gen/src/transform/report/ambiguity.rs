//! A bounded search for one input with two trees. It follows all leftmost derivations of the input
//! that reaches a conflict, and then tries the ways to complete it, shortest first.

use std::collections::{HashSet, VecDeque};

use crate::analysis::Sets;
use crate::base::ids::IdVec;
use crate::grammar::{Grammar, NodeId, Step, Symbol, TokenId, TokenSet};

/// Steps copied in one search.
const WORK: usize = 1_000_000;

pub struct Ambiguity {
    pub input: Vec<TokenId>,
    pub trees: [String; 2],
}

#[derive(Clone)]
struct Derivation {
    /// The tokens and reductions so far.
    done: Vec<Step>,
    /// Last step first.
    left: Vec<Step>,
}

struct Search<'a> {
    grammar: &'a Grammar,
    sets: &'a Sets,
    greedy: IdVec<NodeId, TokenSet>,
    work: usize,
}

/// The grammar must have no left recursion.
pub fn search(grammar: &Grammar, sets: &Sets, example: &[TokenId]) -> Option<Ambiguity> {
    let mut search = Search {
        grammar,
        sets,
        greedy: grammar.greedy_tokens(),
        work: 0,
    };
    let prefix = example.strip_suffix(&[TokenId::END]).unwrap_or(example);
    grammar.entries.iter().find_map(|&entry| {
        let start = Derivation {
            done: Vec::new(),
            left: vec![Step::call(entry, grammar.rules[entry].span)],
        };
        let derivations = search.read(vec![start], prefix);
        search.complete(prefix, derivations)
    })
}

impl Search<'_> {
    fn complete(&mut self, prefix: &[TokenId], derivations: Vec<Derivation>) -> Option<Ambiguity> {
        let mut queue = VecDeque::from([(prefix.to_vec(), derivations)]);
        let mut tried = HashSet::new();
        while let Some((prefix, derivations)) = queue.pop_front().filter(|_| self.work < WORK) {
            let symbols = |derivation: &Derivation| {
                derivation
                    .left
                    .iter()
                    .rev()
                    .filter_map(Step::symbol)
                    .collect::<Vec<_>>()
            };
            let mut endings: Vec<_> = derivations.iter().map(symbols).collect();
            endings.sort_by_key(|symbols| self.sets.shortest.total_length(symbols.iter().copied()));
            let mut next = TokenSet::default();
            for symbols in endings {
                next.add(&self.sets.first_of(symbols.iter().copied()).0);
                self.work += self.sets.shortest.total_length(symbols.iter().copied())? as usize;
                if self.work > WORK {
                    return None;
                }
                let ending = self
                    .sets
                    .shortest
                    .sentence(self.grammar, symbols.into_iter());
                let input = [&prefix[..], &ending].concat();
                if tried.insert(input.clone()) {
                    let whole = self.read(
                        derivations.clone(),
                        &[&ending[..], &[TokenId::END]].concat(),
                    );
                    if let Some(other) = whole.iter().find(|other| other.done != whole[0].done) {
                        return Some(Ambiguity {
                            input,
                            trees: [self.tree(&whole[0]), self.tree(other)],
                        });
                    }
                }
            }
            for token in next.iter() {
                let longer = self.read(derivations.clone(), &[token]);
                queue
                    .extend((longer.len() > 1).then(|| ([&prefix[..], &[token]].concat(), longer)));
            }
        }
        None
    }

    /// The derivations that go on with these tokens. One that ends a greedy rule or an operand before a
    /// token that it has a claim on is dropped, so what is found is an ambiguity in spite of them.
    fn read(&mut self, mut derivations: Vec<Derivation>, tokens: &[TokenId]) -> Vec<Derivation> {
        self.work += derivations
            .iter()
            .map(|one| one.done.len() + one.left.len())
            .sum::<usize>();
        for &token in tokens {
            let mut open = std::mem::take(&mut derivations);
            while let Some(mut derivation) = open.pop().filter(|_| self.work < WORK) {
                self.work += 1;
                match derivation.left.pop() {
                    None => derivations.extend((token == TokenId::END).then_some(derivation)),
                    Some(step @ Step::Read(Symbol::Token(wanted), _)) => {
                        derivation.done.push(step);
                        derivations.extend((wanted == token).then_some(derivation));
                    }
                    Some(Step::Read(Symbol::Rule(rule), _)) => {
                        for production in &self.grammar.rules[rule].productions {
                            let (first, is_nullable) = self.sets.first_of(production.symbols());
                            self.work += 1;
                            if is_nullable || first.contains(token) {
                                let mut expanded = derivation.clone();
                                expanded.left.extend(production.steps.iter().rev());
                                self.work += expanded.done.len() + expanded.left.len();
                                open.push(expanded);
                            }
                        }
                    }
                    Some(Step::GreedyEnd(node)) if self.greedy[node].contains(token) => {}
                    Some(Step::OperandFirst(set) | Step::Reject(set))
                        if self.grammar.sets[set].contains(token) => {}
                    Some(step) => {
                        let shapes_result =
                            matches!(step, Step::Begin | Step::Reduce(_) | Step::End | Step::Drop);
                        derivation.done.extend(shapes_result.then_some(step));
                        open.push(derivation);
                    }
                }
            }
        }
        derivations
    }

    /// In the shape of `ll1 parse`, with the names of tokens for their text.
    fn tree(&self, derivation: &Derivation) -> String {
        let mut words = Vec::<String>::new();
        let mut marks = Vec::new();
        for step in &derivation.done {
            match *step {
                Step::Read(symbol, _) => words.push(self.grammar.name(symbol).into()),
                Step::Begin => marks.push(words.len()),
                Step::End => drop(marks.pop()),
                Step::Reduce(reduction) => {
                    if let (Some(node), Some(&mark)) =
                        (self.grammar.reductions[reduction].node, marks.last())
                    {
                        words.insert(mark, self.grammar.nodes[node].name.clone());
                        let text = format!("({})", words.split_off(mark).join(" "));
                        words.push(text);
                    }
                }
                _ => {}
            }
        }
        words.join(" ")
    }
}
