//! Thompson's construction, from the end of each pattern to its start so that no edge needs patching.
//!
//! Where a match has to remember something, the pattern's nodes are copied, and the copy that it is in
//! does the remembering: whether it has met a lazy repetition, and whether it has read a character yet.

use std::collections::HashMap;
use std::ops::Range;

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use super::alphabet::Chars;
use super::budget::{Limit, TooLarge};
use super::guards::{Guard, GuardId, Workshop};
use super::pattern::{LazyEnd, Pattern};
use super::regex::Regex;
use crate::base::limits;
use crate::grammar::TokenId;

/// Its states are plain indices: the subset construction handles little else, and mostly runs unoptimised.
#[derive(Default)]
pub struct Nfa {
    pub nodes: Vec<Node>,
    /// The index of each node's pattern. It never decreases.
    pub owners: Vec<usize>,
    /// Whether each node is only for matches that go through a lazy repetition.
    pub is_lazy: Vec<bool>,
    pub starts: Vec<usize>,
    /// The distinct sets of characters that nodes read.
    pub sets: Vec<Chars>,
    set_indices: HashMap<Chars, usize>,
    /// How many `$1` there are.
    sites: u16,
}

#[derive(Clone)]
pub enum Node {
    Read {
        set: usize,
        next: usize,
    },
    /// The way that backtracking would try first comes first.
    Fork(Vec<usize>),
    /// Goes on if the guard gives this answer.
    Ask {
        guard: GuardId,
        answer: bool,
        next: usize,
    },
    Accept,
    /// The way into a lazy repetition.
    Lazy(usize),
    /// `$1`, until its pattern is complete.
    Captured {
        ignores_case: bool,
        next: usize,
    },
}

const DEAD: Node = Node::Fork(Vec::new());

impl Nfa {
    pub fn new(patterns: &[&Pattern], workshop: &mut Workshop) -> Result<Self, TooLarge> {
        let mut nfa = Self::default();
        for (index, pattern) in patterns.iter().enumerate() {
            let builder = Builder {
                first: nfa.nodes.len(),
                nfa: &mut nfa,
                workshop,
                token: pattern.token,
            };
            let start = builder.pattern(pattern);
            nfa.owners.resize(nfa.nodes.len(), index);
            nfa.starts.push(start.map_err(|limit| {
                limit.blame(patterns[commonest(nfa.owners.iter().copied())].token)
            })?);
        }
        Ok(nfa)
    }
}

/// Adds one pattern.
struct Builder<'a> {
    nfa: &'a mut Nfa,
    workshop: &'a mut Workshop,
    token: TokenId,
    /// The pattern's first node.
    first: usize,
}

impl Builder<'_> {
    fn pattern(mut self, pattern: &Pattern) -> Result<usize, Limit> {
        // Asking the parser last is cheapest, since the text is seldom there. But a token without
        // a greatest length asks first, or it could read on and on for nothing.
        let asks_first = pattern.is_contextual && pattern.regex.is_endless();
        let mut end = self.push(Node::Accept)?;
        if pattern.is_contextual && !asks_first {
            end = self.ask(Guard::Allowed(self.token), true, end)?;
        }
        let mut start = self.regex(&pattern.regex, end)?;
        let is_lazy = |node: &Node| matches!(node, Node::Lazy(_));
        if pattern.lazy_end != LazyEnd::Any && self.nfa.nodes[self.own()].iter().any(is_lazy) {
            start = self.part_lazy_matches(start)?;
        }
        if asks_first {
            start = self.ask_after_first_character(start)?;
        }
        self.own().try_for_each(|node| self.spell_capture(node))?;
        Ok(start)
    }

    /// Only a match that goes through a lazy repetition ends early, so in `"//" r".*" | "/*" r".*?" "*/"`
    /// the first alternative still takes all that it can. The nodes so far serve after such a repetition,
    /// one copy before it, and another the matches that never meet one.
    fn part_lazy_matches(&mut self, start: usize) -> Result<usize, Limit> {
        let original = self.own();
        let before = self.copy(original.clone(), |node| match node {
            Node::Lazy(_) => Some(node.clone()),
            Node::Accept => Some(DEAD),
            _ => None,
        })?;
        let never = self.copy(original.clone(), |node| {
            matches!(node, Node::Lazy(_)).then_some(DEAD)
        })?;
        self.nfa.is_lazy[original.start..original.start + never].fill(true);
        self.push(Node::Fork(vec![start + before, start + never]))
    }

    /// Before the first character, every token of the mode would have to wait for the answer.
    fn ask_after_first_character(&mut self, start: usize) -> Result<usize, Limit> {
        let original = self.own();
        let offset = self.copy(original.clone(), |node| {
            matches!(node, Node::Accept).then_some(DEAD)
        })?;
        for node in original {
            let mut copy = self.nfa.nodes[node].clone();
            if let Node::Read { next, .. } | Node::Captured { next, .. } = &mut copy {
                *next = self.ask(Guard::Allowed(self.token), true, *next)?;
                self.nfa.is_lazy[*next] = self.nfa.is_lazy[node];
                self.nfa.nodes[node + offset] = copy;
            }
        }
        Ok(start + offset)
    }

    /// `$1` takes any characters, for as long as the guards say that a copy of the captured text lasts.
    fn spell_capture(&mut self, node: usize) -> Result<(), Limit> {
        let Node::Captured { ignores_case, next } = self.nfa.nodes[node] else {
            return Ok(());
        };
        let site = self.nfa.sites;
        self.nfa.sites += 1;
        let inside = self.push(DEAD)?;
        let any = self.read(vec![('\0', char::MAX)], inside)?;
        let goes_on = self.ask(Guard::CopyGoesOn { site }, true, any)?;
        let ends = self.ask(Guard::CopyEnds { site }, true, next)?;
        let starts = self.ask(Guard::CopyStarts { site, ignores_case }, true, inside)?;
        self.nfa.nodes[inside] = Node::Fork(vec![goes_on, ends]);
        self.nfa.nodes[node] = Node::Fork(vec![starts]);
        let is_lazy = self.nfa.is_lazy[node];
        self.nfa.is_lazy[inside..].fill(is_lazy);
        Ok(())
    }

    /// Copies nodes that lead only to each other, except where `replace` gives one. Returns how far on
    /// the copies are.
    fn copy(
        &mut self,
        nodes: Range<usize>,
        replace: impl Fn(&Node) -> Option<Node>,
    ) -> Result<usize, Limit> {
        let offset = self.nfa.nodes.len() - nodes.start;
        for index in nodes {
            let node = &self.nfa.nodes[index];
            let copy = self.push(replace(node).unwrap_or_else(|| node.moved(offset)))?;
            self.nfa.is_lazy[copy] = self.nfa.is_lazy[index];
        }
        Ok(offset)
    }

    fn own(&self) -> Range<usize> {
        self.first..self.nfa.nodes.len()
    }

    /// The node that matches `regex` and goes on to `next`.
    fn regex(&mut self, regex: &Regex, next: usize) -> Result<usize, Limit> {
        self.workshop.budget.spend(1)?;
        match regex {
            Regex::Text { text, ignores_case } => text.chars().try_rfold(next, |next, c| {
                let chars = if *ignores_case {
                    cases(c)
                } else {
                    vec![(c, c)]
                };
                self.read(chars, next)
            }),
            Regex::Chars(chars) => self.read(chars.clone(), next),
            Regex::Group { item, .. } => self.regex(item, next),
            Regex::Sequence(items) => items
                .iter()
                .try_rfold(next, |next, item| self.regex(item, next)),
            Regex::Choice(items) => {
                let starts = items.iter().map(|item| self.regex(item, next));
                let fork = Node::Fork(starts.collect::<Result<_, _>>()?);
                self.push(fork)
            }
            Regex::Repeat {
                item,
                min,
                max,
                is_lazy,
            } => {
                let start = self.repetition(item, *min, *max, *is_lazy, next)?;
                match is_lazy {
                    true => self.push(Node::Lazy(start)),
                    false => Ok(start),
                }
            }
            &Regex::Captured { ignores_case } => self.push(Node::Captured { ignores_case, next }),
            &Regex::Start { is_of_line } => self.start(is_of_line, next),
            Regex::Condition { item, is_negated } => {
                self.workshop.budget.spend(item.size())?;
                self.ask(Guard::Follows(Regex::clone(item)), !is_negated, next)
            }
        }
    }

    /// An anchor. Where it can, it asks after the next character, so that tokens which start otherwise need not wait.
    fn start(&mut self, is_of_line: bool, next: usize) -> Result<usize, Limit> {
        let guard = |is_behind| Guard::Start {
            is_of_line,
            is_behind,
        };
        let mut reads = Vec::new();
        let mut open = vec![next];
        while let Some(node) = open.pop() {
            match &self.nfa.nodes[node] {
                &Node::Read { set, next } => reads.push((set, next)),
                // A fork without ways is a loop that is still being built.
                Node::Fork(ways)
                    if !ways.is_empty()
                        && open.len() + reads.len() < limits::NESTING
                        && self.workshop.budget.spend(1).is_ok() =>
                {
                    open.extend(ways.iter().rev())
                }
                _ => return self.ask(guard(false), true, next),
            }
        }
        let mut ways = Vec::new();
        for (set, next) in reads {
            let next = self.ask(guard(true), true, next)?;
            ways.push(self.push(Node::Read { set, next })?);
        }
        self.push(Node::Fork(ways))
    }

    fn repetition(
        &mut self,
        item: &Regex,
        min: u32,
        max: Option<u32>,
        is_lazy: bool,
        next: usize,
    ) -> Result<usize, Limit> {
        let or_next = |item| {
            Node::Fork(if is_lazy {
                vec![next, item]
            } else {
                vec![item, next]
            })
        };
        let (rest, copies) = match max {
            Some(max) => {
                let optional = (min..max).try_fold(next, |rest, _| {
                    let once_more = self.regex(item, rest)?;
                    self.push(or_next(once_more))
                });
                (optional?, min)
            }
            None => {
                let fork = self.push(DEAD)?;
                let body = self.regex(item, fork)?;
                self.nfa.nodes[fork] = or_next(body);
                if min == 0 { (fork, 0) } else { (body, min - 1) }
            }
        };
        (0..copies).try_fold(rest, |rest, _| self.regex(item, rest))
    }

    fn read(&mut self, chars: Chars, next: usize) -> Result<usize, Limit> {
        self.workshop.budget.spend(chars.len())?;
        let Nfa {
            sets, set_indices, ..
        } = self.nfa;
        let set = *set_indices.entry(chars).or_insert_with_key(|chars| {
            sets.push(chars.clone());
            sets.len() - 1
        });
        self.push(Node::Read { set, next })
    }

    fn ask(&mut self, guard: Guard<Regex>, answer: bool, next: usize) -> Result<usize, Limit> {
        let guard = self.workshop.guard(guard, self.token)?;
        self.push(Node::Ask {
            guard,
            answer,
            next,
        })
    }

    fn push(&mut self, node: Node) -> Result<usize, Limit> {
        self.nfa.nodes.push(node);
        self.nfa.is_lazy.push(false);
        if self.nfa.nodes.len() > limits::NFA_STATES {
            Err(Limit::NfaStates)
        } else {
            Ok(self.nfa.nodes.len() - 1)
        }
    }
}

impl Node {
    fn moved(&self, offset: usize) -> Self {
        let mut node = self.clone();
        match &mut node {
            Self::Read { next, .. }
            | Self::Ask { next, .. }
            | Self::Lazy(next)
            | Self::Captured { next, .. } => *next += offset,
            Self::Fork(targets) => targets.iter_mut().for_each(|next| *next += offset),
            Self::Accept => {}
        }
        node
    }
}

/// The pattern that most of these nodes' owners name.
pub fn commonest(owners: impl Iterator<Item = usize>) -> usize {
    let mut counts = Vec::new();
    for owner in owners {
        counts.resize(counts.len().max(owner + 1), 0_usize);
        counts[owner] += 1;
    }
    (0..counts.len())
        .max_by_key(|&owner| counts[owner])
        .unwrap_or(0)
}

/// A letter in each case. An ASCII letter has only its two, as in the table of keywords: `k` is no Kelvin sign.
fn cases(c: char) -> Chars {
    if c.is_ascii_alphabetic() {
        return [c.to_ascii_uppercase(), c.to_ascii_lowercase()]
            .map(|c| (c, c))
            .into();
    }
    let mut class = ClassUnicode::new([ClassUnicodeRange::new(c, c)]);
    class.case_fold_simple();
    class
        .iter()
        .map(|it| (it.start(), it.end()))
        .collect::<Vec<_>>()
}
