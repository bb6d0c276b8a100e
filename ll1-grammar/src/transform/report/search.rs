//! A bounded search among the inputs that reach a choice. It follows all leftmost derivations of the
//! shortest, and then tries the ways to complete it, shortest first.

use std::collections::{HashSet, VecDeque};

use crate::analysis::Sets;
use crate::base::ids::IdVec;
use crate::grammar::{Grammar, NodeId, RuleId, Setting, Step, Symbol, TokenId, TokenSet};

#[derive(Clone)]
pub struct Derivation {
    /// The tokens and reductions so far.
    pub done: Vec<Step>,
    /// Each rule so far, with the index of its production. Backtracking finds the lowest list first.
    pub choices: Vec<(RuleId, usize)>,
    /// What it demands of the caller's flags.
    pub setting: Setting,
    /// Last step first.
    left: Vec<Step>,
}

/// The grammar must have no left recursion.
pub struct Search<'a> {
    grammar: &'a Grammar,
    sets: &'a Sets,
    /// A derivation in which a rule ends before one of these is dropped.
    greedy: IdVec<NodeId, TokenSet>,
    /// How many more steps may be copied.
    work_left: usize,
}

impl<'a> Search<'a> {
    pub fn new(grammar: &'a Grammar, sets: &'a Sets, work: usize) -> Self {
        Self {
            grammar,
            sets,
            greedy: grammar.greedy_tokens(),
            work_left: work,
        }
    }

    pub fn ignoring_greedy(mut self) -> Self {
        self.greedy = self.greedy.map(|_| TokenSet::default());
        self
    }

    /// Shows `judge` whole inputs that start like the example, each with its derivations, until it finds
    /// what it wants.
    pub fn find<T>(
        &mut self,
        example: &[TokenId],
        mut judge: impl FnMut(&[TokenId], &mut [Derivation]) -> Option<T>,
    ) -> Option<T> {
        let grammar = self.grammar;
        let prefix = example.strip_suffix(&[TokenId::END]).unwrap_or(example);
        grammar.entries.iter().find_map(|&entry| {
            let start = Derivation {
                done: Vec::new(),
                choices: Vec::new(),
                setting: Setting::default(),
                left: vec![Step::call(entry, grammar.rules[entry].span)],
            };
            let derivations = self.read(&[start], prefix)?;
            self.complete(prefix, derivations, &mut judge)
        })
    }

    fn complete<T>(
        &mut self,
        prefix: &[TokenId],
        derivations: Vec<Derivation>,
        judge: &mut impl FnMut(&[TokenId], &mut [Derivation]) -> Option<T>,
    ) -> Option<T> {
        let sets = self.sets;
        let mut queue = VecDeque::from([(prefix.to_vec(), derivations)]);
        let mut tried = HashSet::new();
        while let Some((prefix, derivations)) = queue.pop_front() {
            let mut endings: Vec<_> = derivations.iter().map(Derivation::symbols_left).collect();
            endings.sort_by_key(|symbols| sets.shortest.total_length(symbols.clone()));
            let mut next = TokenSet::default();
            for symbols in endings {
                next.add(&sets.first_of(symbols.clone()).0);
                self.spend(sets.shortest.total_length(symbols.clone())? as usize)?;
                let mut ending = sets.shortest.sentence(self.grammar, symbols);
                let input = [&prefix[..], &ending].concat();
                if tried.insert(input.clone()) {
                    ending.push(TokenId::END);
                    let mut whole = self.read(&derivations, &ending)?;
                    let is_read =
                        |&token: &TokenId| Some(self.grammar.plain(token)) != self.grammar.eof();
                    let input: Vec<_> = input.into_iter().filter(is_read).collect();
                    if let Some(found) = judge(&input, &mut whole) {
                        return Some(found);
                    }
                }
            }
            for token in next.iter() {
                let longer = self.read(&derivations, &[token])?;
                if longer.len() > 1 {
                    queue.push_back(([&prefix[..], &[token]].concat(), longer));
                }
            }
        }
        None
    }

    /// The derivations that go on with these tokens. `None` if the work has run out.
    fn read(&mut self, derivations: &[Derivation], tokens: &[TokenId]) -> Option<Vec<Derivation>> {
        self.spend(derivations.iter().map(Derivation::size).sum())?;
        let mut derivations = derivations.to_vec();
        for &token in tokens {
            let mut open = std::mem::take(&mut derivations);
            while let Some(mut derivation) = open.pop() {
                self.spend(1)?;
                match derivation.left.pop() {
                    None => derivations.extend((token == TokenId::END).then_some(derivation)),
                    Some(step @ Step::Read(Symbol::Token(wanted), _)) => {
                        derivation
                            .done
                            .extend((Some(wanted) != self.grammar.eof()).then_some(step));
                        derivations
                            .extend((wanted == self.grammar.plain(token)).then_some(derivation));
                    }
                    Some(Step::Read(Symbol::Rule(rule), _)) => {
                        self.expand(&derivation, rule, token, &mut open)?;
                    }
                    Some(Step::When(setting)) if setting.contradicts(derivation.setting) => {}
                    Some(Step::When(setting)) => {
                        derivation.setting = derivation.setting.then(setting);
                        open.push(derivation);
                    }
                    Some(step) if self.bars(step, token) => {}
                    Some(step) => {
                        let shapes_result =
                            matches!(step, Step::Begin | Step::Reduce(_) | Step::End | Step::Drop);
                        derivation.done.extend(shapes_result.then_some(step));
                        open.push(derivation);
                    }
                }
            }
        }
        Some(derivations)
    }

    fn expand(
        &mut self,
        derivation: &Derivation,
        rule: RuleId,
        token: TokenId,
        open: &mut Vec<Derivation>,
    ) -> Option<()> {
        for (index, production) in self.grammar.rules[rule].productions.iter().enumerate() {
            let (first, is_nullable) = self.sets.first_of(production.symbols());
            self.spend(1)?;
            if is_nullable || first.contains(token) {
                let mut expanded = derivation.clone();
                expanded.left.extend(production.steps.iter().rev());
                expanded.choices.push((rule, index));
                self.spend(expanded.size())?;
                open.push(expanded);
            }
        }
        Some(())
    }

    /// This may bar more than the parser does, but never less. So what is found holds in spite of it.
    fn bars(&self, step: Step, token: TokenId) -> bool {
        match step {
            Step::GreedyEnd(node) => self.greedy[node].contains(token),
            Step::OperandFirst(set) | Step::Reject(set) => self.grammar.sets[set].contains(token),
            Step::Test(test) => !self.grammar.tests[test].next.contains(token),
            _ => false,
        }
    }

    fn spend(&mut self, work: usize) -> Option<()> {
        self.work_left = self.work_left.saturating_sub(work);
        (self.work_left > 0).then_some(())
    }
}

impl Derivation {
    fn size(&self) -> usize {
        self.done.len() + self.left.len()
    }

    fn symbols_left(&self) -> impl DoubleEndedIterator<Item = Symbol> + Clone {
        self.left.iter().rev().filter_map(Step::symbol)
    }
}
