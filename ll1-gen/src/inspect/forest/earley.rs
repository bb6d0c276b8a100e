//! Earley's algorithm, with a link for each way that an item is reached.

use std::collections::HashMap;

use ll1_runtime::v1;

use super::{Failure, Meaning, Part, PartId};
use crate::analysis::Sets;
use crate::base::ids::IdVec;
use crate::base::limits;
use crate::grammar::{Grammar, Inline, RuleId, Symbol, TokenId, TokenSet};
use crate::inspect::tokens::{Lexeme, passes, readings, tokenize_in};

/// A production that is read up to `dot`, from the token with the index `origin`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Item {
    rule: RuleId,
    production: usize,
    dot: usize,
    origin: usize,
}

struct Chart<'a> {
    grammar: &'a Grammar,
    sets: &'a Sets,
    /// While the tokens are still to be read, each test counts as passed.
    input: Option<&'a [Lexeme]>,
    /// The symbols of the productions that have a sentence.
    bodies: IdVec<RuleId, Vec<Vec<Symbol>>>,
    parts: IdVec<PartId, Part>,
    /// The items that wait for a rule to start at a place.
    waiting: HashMap<(RuleId, usize), Vec<(Item, PartId)>>,
    work: usize,

    /// The index of the next token. The fields below are about this place alone.
    at: usize,
    items: HashMap<Item, PartId>,
    agenda: Vec<(Item, PartId)>,
    /// The rules that end here, by their origins.
    complete: HashMap<(RuleId, usize), PartId>,
    /// The items that want a token next.
    scanning: Vec<(TokenId, Item, PartId)>,
    /// The complete items that the next token cannot follow. To leave them be keeps right recursion linear.
    shelved: Vec<(Item, PartId)>,
}

pub fn parse(
    grammar: &Grammar,
    sets: &Sets,
    input: &[Lexeme],
) -> Result<(IdVec<PartId, Part>, PartId), Failure> {
    let mut chart = Chart::new(grammar, sets, Some(input));
    let start = grammar.entries[0];
    loop {
        let next: TokenSet = readings(grammar, input[chart.at].token).collect();
        chart.close(Some(&next))?;
        if let (true, Some(&root)) = (next.contains(TokenId::END), chart.complete.get(&(start, 0)))
        {
            return Ok((chart.parts, root));
        } else if chart
            .scanning
            .iter()
            .any(|&(token, ..)| next.contains(token))
        {
            chart.scan(&next);
        } else {
            return Err(Failure::Unexpected(chart.at, chart.expected(start)?));
        }
    }
}

/// The tokens of a text, where a contextual one exists only if the rules as written can go on with it.
pub fn tokenize(
    grammar: &Grammar,
    sets: &Sets,
    lexer: &v1::Grammar<'_>,
    text: &str,
) -> Vec<Lexeme> {
    let mut chart = Chart::new(grammar, sets, None);
    tokenize_in(grammar, lexer, text, |before, token| {
        for lexeme in &before[chart.at..] {
            let next: TokenSet = readings(grammar, lexeme.token).collect();
            _ = chart.close(Some(&next));
            chart.scan(&next);
        }
        // After an error, or past the limit, nothing is known.
        let is_lost = chart.close(None).is_err() || chart.items.is_empty();
        is_lost || chart.scanning.iter().any(|&(wanted, ..)| wanted == token)
    })
}

impl<'a> Chart<'a> {
    fn new(grammar: &'a Grammar, sets: &'a Sets, input: Option<&'a [Lexeme]>) -> Self {
        let bodies = grammar.rules.map(|rule| {
            let all = rule
                .productions
                .iter()
                .map(|production| production.symbols().collect::<Vec<_>>());
            all.filter(|body| sets.shortest.total_length(body.iter().copied()).is_some())
                .collect()
        });
        let (parts, waiting, items, agenda, complete, scanning, shelved) = Default::default();
        let mut chart = Self {
            grammar,
            sets,
            input,
            bodies,
            parts,
            waiting,
            work: 0,
            at: 0,
            items,
            agenda,
            complete,
            scanning,
            shelved,
        };
        chart.predict(grammar.entries[0]);
        chart
    }

    /// Works off the agenda. Without `next`, any token may come.
    fn close(&mut self, next: Option<&TokenSet>) -> Result<(), Failure> {
        while let Some((item, part)) = self.agenda.pop() {
            if self.work > limits::FOREST_WORK {
                return Err(Failure::Limit(self.at));
            }
            match self.bodies[item.rule][item.production].get(item.dot) {
                Some(&Symbol::Token(token))
                    if self.grammar.eof() == Some(token)
                        && next.is_none_or(|it| it.contains(token)) =>
                {
                    let nothing = self.parts.push(Part {
                        meaning: Meaning::Run,
                        ways: vec![[None, None]],
                    });
                    self.advance(item, part, nothing);
                }
                Some(&Symbol::Token(token)) => self.scanning.push((token, item, part)),
                Some(&Symbol::Rule(rule)) => {
                    self.predict(rule);
                    self.waiting
                        .entry((rule, self.at))
                        .or_default()
                        .push((item, part));
                    if let Some(&empty) = self.complete.get(&(rule, self.at)) {
                        self.advance(item, part, empty);
                    }
                }
                None if next.is_none_or(|next| self.sets.follow[item.rule].intersects(next)) => {
                    self.finish(item, part)
                }
                None => self.shelved.push((item, part)),
            }
        }
        Ok(())
    }

    fn predict(&mut self, rule: RuleId) {
        if !self.waiting.contains_key(&(rule, self.at)) {
            self.waiting.entry((rule, self.at)).or_default();
            let holds = self
                .input
                .is_none_or(|input| passes(self.grammar, rule, &input[self.at..]));
            for production in (0..self.bodies[rule].len()).rev().filter(|_| holds) {
                self.add(
                    Item {
                        rule,
                        production,
                        dot: 0,
                        origin: self.at,
                    },
                    [None, None],
                );
            }
        }
    }

    fn finish(&mut self, item: Item, part: PartId) {
        let key = (item.rule, item.origin);
        let way = [Some(part), None];
        if let Some(&whole) = self.complete.get(&key) {
            return self.parts[whole].ways.push(way);
        }
        let rule = &self.grammar.rules[item.rule];
        let meaning = if rule.is_named() && self.grammar.nodes[rule.owner].inline != Inline::Always
        {
            Meaning::Node(self.grammar.nodes[rule.owner].kind)
        } else {
            Meaning::Run
        };
        let whole = self.parts.push(Part {
            meaning,
            ways: vec![way],
        });
        self.complete.insert(key, whole);
        for (caller, before) in self.waiting[&key].clone() {
            self.advance(caller, before, whole);
        }
    }

    fn scan(&mut self, next: &TokenSet) {
        (self.items, self.complete, self.shelved) = Default::default();
        for (token, item, before) in std::mem::take(&mut self.scanning) {
            if next.contains(token) {
                let leaf = self.parts.push(Part {
                    meaning: Meaning::Token(self.at, token),
                    ways: vec![[None, None]],
                });
                self.advance(item, before, leaf);
            }
        }
        self.at += 1;
    }

    fn advance(&mut self, item: Item, before: PartId, symbol: PartId) {
        self.add(
            Item {
                dot: item.dot + 1,
                ..item
            },
            [Some(before), Some(symbol)],
        );
    }

    fn add(&mut self, item: Item, way: [Option<PartId>; 2]) {
        self.work += 1;
        match self.items.get(&item) {
            Some(&part) => self.parts[part].ways.push(way),
            None => {
                let part = self.parts.push(Part {
                    meaning: Meaning::Run,
                    ways: vec![way],
                });
                self.items.insert(item, part);
                self.agenda.push((item, part));
            }
        }
    }

    /// All that could come here in place of the next token.
    fn expected(&mut self, start: RuleId) -> Result<TokenSet, Failure> {
        self.agenda = std::mem::take(&mut self.shelved);
        self.close(None)?;
        let mut wanted: TokenSet = self.scanning.iter().map(|&(token, ..)| token).collect();
        wanted.extend(
            self.complete
                .contains_key(&(start, 0))
                .then_some(TokenId::END),
        );
        let is_wanted = |&token: &TokenId| {
            readings(self.grammar, token).any(|reading| wanted.contains(reading))
        };
        Ok(self.grammar.tokens.ids().filter(is_wanted).collect())
    }
}
