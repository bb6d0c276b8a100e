//! The rewrites as books teach them, on plain symbols. They keep a grammar's language, but not its
//! trees or actions, which is why parsers are not made this way.

mod bnf;
mod factor;
mod inline;
mod left_recursion;
mod states;

use std::collections::{HashMap, HashSet};

use super::table::Table;
use crate::analysis::Shortest;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::graph::{Graph, reachable};
use crate::base::ids::{Id, IdVec};
use crate::grammar::{Grammar, Origin, Place, Production, Rule, RuleId, Step, Symbol};
use crate::syntax::ast::Notation;
use crate::transform::Automaton;

type Alternative = Vec<Symbol>;

/// A grammar that is nothing but rules.
#[derive(Clone)]
pub struct Plain<'g> {
    /// Where the tokens come from.
    source: &'g Grammar,
    rules: IdVec<RuleId, PlainRule>,
    entries: Vec<RuleId>,
}

#[derive(Clone)]
struct PlainRule {
    /// The rule of the source that it is, or was made for.
    origin: RuleId,
    /// Whether it needs a name of its own.
    is_new: bool,
    /// A rule that has been removed has none.
    alternatives: Vec<Alternative>,
}

pub enum Failure {
    /// This entry point has no sentence, and the notation cannot say so.
    Empty(RuleId),
    /// The grammar grew past its limit at this rule.
    Growth(RuleId),
}

impl<'g> Plain<'g> {
    pub fn new(source: &'g Grammar) -> Self {
        let rules = source.rules.entries().map(|(origin, rule)| {
            let alternatives = rule
                .productions
                .iter()
                .map(|production| production.symbols().collect())
                .collect();
            PlainRule {
                origin,
                is_new: !rule.is_named(),
                alternatives,
            }
        });
        let mut plain = Self {
            source,
            rules: rules.collect(),
            entries: source.entries.clone(),
        };
        plain.inline();
        plain
    }

    /// By the textbook if that is enough, else by the generator, of which these are the results. `None` if
    /// neither can, or if the grammar has tests, which plain rules cannot say.
    pub fn rewritten(
        source: &'g Grammar,
        by_generator: Option<(&'g Grammar, &Automaton)>,
    ) -> Option<Self> {
        let mut plain = Self::new(source);
        let is_rewritten = plain.rewrite(&[]).is_ok();
        match by_generator {
            _ if !source.tests.is_empty() => None,
            Some((grammar, automaton)) if !(is_rewritten && plain.is_predictive()) => {
                Some(Self::of_automaton(grammar, automaton))
            }
            _ => is_rewritten.then_some(plain),
        }
    }

    /// All the rewrites in turn.
    pub fn rewrite(&mut self, order: &[RuleId]) -> Result<(), Failure> {
        self.remove_useless()?;
        self.remove_left_recursion(order)?;
        self.factor();
        Ok(())
    }

    /// Unproductive rules go first, since that can leave others unreachable.
    pub fn remove_useless(&mut self) -> Result<(), Failure> {
        self.remove_unproductive()?;
        self.keep_reachable(self.entries.clone());
        Ok(())
    }

    /// Whether one token of lookahead makes each choice, be it with the help of `greedy`.
    pub fn is_predictive(&self) -> bool {
        Table::new(&self.to_grammar()).is_predictive()
    }

    fn remove_unproductive(&mut self) -> Result<(), Failure> {
        let shortest = Shortest::new(&self.to_grammar());
        for rule in self.rules.iter_mut() {
            rule.alternatives
                .retain(|symbols| shortest.total_length(symbols.iter().copied()).is_some());
        }
        let empty = self
            .entries
            .iter()
            .map(|&entry| &self.rules[entry])
            .find(|rule| rule.alternatives.is_empty());
        empty.map_or(Ok(()), |rule| Err(Failure::Empty(rule.origin)))
    }

    fn keep_reachable(&mut self, roots: Vec<RuleId>) {
        let reached = reachable(&self.calls(), roots);
        self.rules
            .ids()
            .filter(|&rule| !reached[rule])
            .for_each(|rule| self.rules[rule].alternatives.clear());
    }

    fn calls(&self) -> Graph<RuleId> {
        self.to_grammar().calls()
    }

    /// A new rule on behalf of this one, with no alternatives yet.
    fn add_rule(&mut self, parent: RuleId) -> RuleId {
        self.rules.push(PlainRule {
            origin: self.rules[parent].origin,
            is_new: true,
            alternatives: Vec::new(),
        })
    }

    /// The same rules with the same ids, for the analysis.
    fn to_grammar(&self) -> Grammar {
        let rules = self.rules.map(|rule| {
            let origin = &self.source.rules[rule.origin];
            let read = |&symbol: &Symbol| Step::Read(symbol, Place(origin.span));
            let production = |symbols: &Alternative| {
                Production::new(symbols.iter().map(read).collect(), origin.span)
            };
            let kind = if rule.is_new {
                Origin::Part
            } else {
                Origin::Written
            };
            Rule {
                productions: rule.alternatives.iter().map(production).collect(),
                ..origin.helper(kind)
            }
        });
        Grammar {
            rules,
            entries: self.entries.clone(),
            ..self.source.clone()
        }
    }

    /// Only the rules that are left, with the names that they are printed with.
    pub fn to_named_grammar(&self) -> Grammar {
        let (listed, mut names) = (self.listed(), self.names());
        let ids: HashMap<_, _> = listed.iter().copied().zip((0..).map(RuleId::new)).collect();
        let renumbered = |symbol: &Symbol| match symbol {
            Symbol::Rule(rule) => Symbol::Rule(ids[rule]),
            Symbol::Token(_) => *symbol,
        };
        let rules = listed.iter().map(|&id| {
            let alternatives = self.rules[id].alternatives.iter();
            PlainRule {
                alternatives: alternatives
                    .map(|symbols| symbols.iter().map(renumbered).collect())
                    .collect(),
                ..self.rules[id]
            }
        });
        let left = Self {
            source: self.source,
            rules: rules.collect(),
            entries: self.entries.iter().map(|entry| ids[entry]).collect(),
        };
        let mut grammar = left.to_grammar();
        for (rule, id) in grammar.rules.iter_mut().zip(&listed) {
            rule.name = names.remove(id).expect("each rule that is left has a name");
        }
        grammar
    }

    /// The rules that are left: the start first, then as written, each followed by those made for it.
    fn listed(&self) -> Vec<RuleId> {
        let owner = |rule: RuleId| self.source.rules[self.rules[rule].origin].owner;
        let start = self.entries[0];
        let mut rules: Vec<_> = self
            .rules
            .ids()
            .filter(|&rule| !self.rules[rule].alternatives.is_empty())
            .collect();
        rules.sort_by_key(|&rule| {
            (
                rule != start,
                owner(rule) != owner(start),
                owner(rule),
                self.rules[rule].is_new,
            )
        });
        rules
    }

    /// A new rule takes the name of the written one that it serves, with as few primes as are free. More
    /// than the eye can count are a number: `S'6`.
    fn names(&self) -> HashMap<RuleId, String> {
        const PRIMES: usize = 5;
        let is_word =
            |name: &str| !name.contains(|c: char| c.is_whitespace() || c == '"' || c == '|');
        let mut taken: HashSet<_> = self
            .source
            .rules
            .iter()
            .map(|rule| rule.name.clone())
            .collect();
        let mut kept = HashSet::new();
        let mut latest = HashMap::new();
        let name_of = |id: RuleId| {
            let PlainRule { origin, is_new, .. } = self.rules[id];
            let own = &self.source.rules[origin].name;
            if !is_new
                && (self.source.notation == Notation::Bnf || is_word(own))
                && kept.insert(own)
            {
                return (id, own.clone());
            }
            let stem = &self.source.owner(origin).name;
            let primes = latest.entry(stem).or_insert(0);
            loop {
                *primes += 1;
                let name = if *primes <= PRIMES {
                    stem.clone() + &"'".repeat(*primes)
                } else {
                    format!("{stem}'{primes}")
                };
                if taken.insert(name.clone()) {
                    return (id, name);
                }
            }
        };
        self.listed().into_iter().map(name_of).collect()
    }
}

impl Failure {
    pub fn diagnostic(&self, source: &Grammar) -> Diagnostic {
        let (Self::Empty(rule) | Self::Growth(rule)) = *self;
        let node = source.owner(rule);
        match self {
            Self::Empty(_) => Diagnostic::error(
                Code::Unproductive,
                node.span,
                format!("no input matches `{}`", node.name),
            )
            .help("give it an alternative that does not lead back to it"),
            Self::Growth(_) => {
                let message = format!(
                    "substituting into `{}` makes the grammar grow past the limit",
                    node.name
                );
                Diagnostic::error(Code::Limit, node.span, message)
                    .help("another `--order` may do better")
            }
        }
    }
}

fn distinct(alternatives: impl IntoIterator<Item = Alternative>) -> Vec<Alternative> {
    let mut seen = HashSet::new();
    alternatives
        .into_iter()
        .filter(|symbols| seen.insert(symbols.clone()))
        .collect()
}
