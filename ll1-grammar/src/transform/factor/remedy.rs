//! From where factoring is stuck back to the choice that is to blame, which then becomes a fork.
//!
//! There are two causes. In `pattern "=" | value ";"` two productions stay alike for too long, so the
//! rule gets a *cut* between them. In `"if" stmt ("else" stmt)?` a single production opens `stmt` again
//! and again, for fear that it takes an `else`. That doubt is *deferred*: `stmt` stays a call, and the
//! endings at which it would take an `else` get the cut, between what ends and what goes on.
//!
//! Concessions are only ever added. With all of them made, nothing is shared and nothing is opened, so
//! factoring cannot get stuck: every grammar comes out in the end.

use std::collections::{BTreeMap, BTreeSet};

use super::extensions::{Extension, Greedy};
use super::rule::Factoring;
use super::summary::{Doubt, Rivals, Stuck, Summary, Trail};
use super::{Context, TooMuchWork};
use crate::grammar::{RuleId, TokenId, TokenSet};
use crate::transform::States;
use crate::transform::report::{Choice, Conflict};

/// After so many cuts in one rule, each further one takes its productions wholly apart.
const CAREFUL_CUTS: usize = 6;

/// What factoring leaves undone in one rule.
#[derive(Clone, Default, PartialEq)]
pub struct Concessions {
    /// The first tokens for which the productions are cut into ways. With `END`, several can be empty.
    pub forked: TokenSet,
    /// The indices of the productions that start a way.
    cuts: BTreeSet<usize>,
    /// The forked tokens before which an empty match is one of the ways.
    pub may_end_before: TokenSet,
    /// The tokens with which one production went on where another could end, before they were cut apart.
    pub overran: TokenSet,
    /// For some callees, the tokens that are no reason to open them.
    deferred: BTreeMap<RuleId, TokenSet>,
    cut_count: usize,
}

impl Concessions {
    pub fn left_to(&self, callee: RuleId) -> TokenSet {
        self.deferred.get(&callee).cloned().unwrap_or_default()
    }

    /// Whether no cut lies between two productions.
    pub fn are_one_way(&self, earlier: usize, later: usize) -> bool {
        let next_cut = self.cuts.range(earlier + 1..).next();
        next_cut.is_none_or(|&cut| cut > later)
    }

    /// Tells whether that is news, as does [`Self::cut`].
    fn defer(&mut self, doubt: &Doubt) -> bool {
        self.deferred
            .entry(doubt.callee)
            .or_default()
            .add(&doubt.tokens)
    }

    fn cut(&mut self, rivals: &Rivals) -> bool {
        let mut is_news = self.forked.add(&rivals.tokens);
        for pair in rivals.sources.windows(2) {
            if self.are_one_way(pair[0], pair[1]) {
                is_news |= self.cuts.insert(pair[1]);
            }
        }
        self.cut_count += 1;
        is_news
    }
}

impl Context<'_> {
    /// Makes a concession, so that the next attempt at the rule gets further.
    pub(super) fn get_past(&mut self, rule: RuleId, stuck: &Stuck) -> Result<(), TooMuchWork> {
        let alone = self.stuck_alone(rule, stuck);
        let Stuck {
            rivals,
            summary,
            trail,
            is_for_order,
        } = alone.as_deref().unwrap_or(stuck);
        self.keeps_order[rule] |= is_for_order;
        let endings = stuck.summary.endings.iter();
        for ending in endings.filter(|it| it.sources[0] != it.sources[1]) {
            let tokens = ending.tokens.difference(&ending.yielded);
            self.concessions[rule].overran.add(&tokens);
        }
        match self.concede(rule, rivals, summary, *trail) {
            Conceded::Cut(rivals) => {
                let conflict = self.between_alternatives(rule, rivals);
                self.conflicts.extend(conflict);
                Ok(())
            }
            Conceded::Deferred => Ok(()),
            Conceded::Nothing => Err(TooMuchWork),
        }
    }

    /// If one of the rivals gets stuck without the others, they are not to blame.
    fn stuck_alone(&mut self, rule: RuleId, stuck: &Stuck) -> Option<Box<Stuck>> {
        stuck.summary.doubts(stuck.trail).next()?;
        let sources = Some(&stuck.rivals.sources).filter(|sources| sources.len() > 1)?;
        sources.iter().find_map(|&source| {
            self.start_attempt(rule).ok()?;
            let mut scratch = States::default();
            let mut factoring = Factoring::new(self, rule, &mut scratch);
            let alone = factoring
                .root(factoring.start(|index| index == source))
                .err();
            self.budget.write_off_attempt();
            alone
        })
    }

    /// The least that keeps these rivals, at the end of the trail, from meeting there again.
    fn concede(
        &mut self,
        rule: RuleId,
        rivals: &Rivals,
        summary: &Summary,
        trail: Trail,
    ) -> Conceded {
        let at_start = summary.start(trail).unwrap_or(rivals);
        let mut direct = Rivals {
            sources: rivals.sources.clone(),
            tokens: at_start.tokens.clone(),
        };
        if self.concessions[rule].cut_count >= CAREFUL_CUTS {
            direct = self.all_overlaps(
                rule,
                at_start.sources.iter().chain(&rivals.sources).copied(),
            );
            direct.tokens.add(&at_start.tokens);
        }
        let everything = self.all_overlaps(rule, 0..self.grammar.rules[rule].productions.len());
        let concessions = &mut self.concessions[rule];
        if rivals.sources.len() > 1 && concessions.cut(&direct) {
            Conceded::Cut(Rivals {
                sources: rivals.sources.clone(),
                ..direct
            })
        } else if likeliest_doubts(summary, trail).any(|doubt| concessions.defer(doubt)) {
            Conceded::Deferred
        } else {
            // The trouble lies in a rule that was opened to tell productions apart. So it must not be.
            let mut wider = [at_start.clone(), everything]
                .into_iter()
                .filter(|rivals| rivals.sources.len() > 1);
            wider
                .find(|rivals| concessions.cut(rivals))
                .map_or(Conceded::Nothing, Conceded::Cut)
        }
    }

    /// These productions, with all tokens that more than one of them can start with.
    fn all_overlaps(&self, rule: RuleId, sources: impl Iterator<Item = usize>) -> Rivals {
        let sources = Vec::from_iter(BTreeSet::from_iter(sources));
        let first = |&index: &usize| {
            let production = &self.grammar.rules[rule].productions[index];
            let (mut first, is_nullable) = self.sets.first_of(production.symbols());
            first.extend(is_nullable.then_some(TokenId::END));
            first
        };
        let tokens = TokenSet::shared(&sources.iter().map(first).collect::<Vec<_>>());
        Rivals { sources, tokens }
    }

    /// The conflict of the first two rivals that have one. A cut may be wider than its cause, and so have
    /// rivals that share no token, or leave it to other productions to share one.
    fn between_alternatives(&self, rule: RuleId, rivals: Rivals) -> Option<Conflict> {
        let first_in = |sources: &[usize]| {
            let earlier = |at: usize| (0..at).map(move |other| [sources[other], sources[at]]);
            let mut pairs = (1..sources.len()).flat_map(earlier);
            pairs.find_map(|sides| Conflict::between(self.grammar, &self.sets, rule, sides))
        };
        let all: Vec<_> = (0..self.grammar.rules[rule].productions.len()).collect();
        let conflict = first_in(&rivals.sources).or_else(|| first_in(&all))?;
        Some(Conflict {
            forked: rivals.tokens,
            is_implied: self.keeps_order[rule],
            ..conflict
        })
    }

    /// Forks the endings at which a callee would still take a token that a deferred doubt was about.
    /// Returns the rules that have to be factored again.
    pub(super) fn fork_contested_endings(&mut self) -> BTreeSet<RuleId> {
        let mut contested = Vec::new();
        for caller in self.rules_with_states() {
            let summary = &self.summaries[caller];
            for (doubt, trail) in &summary.deferred {
                for extension in self.explain_extensions(doubt.callee, &doubt.tokens, Greedy::Heed)
                {
                    contested.push((caller, doubt.clone(), *trail, extension));
                }
            }
        }
        let mut rules = BTreeSet::new();
        let mut done = BTreeMap::<_, TokenSet>::new();
        for (caller, doubt, trail, extension) in contested {
            let (rule, _) = self
                .levels
                .resolve(extension.path[extension.path.len() - 1]);
            if done
                .entry((rule, extension.ending))
                .or_default()
                .add(&extension.tokens)
            {
                let is_first = rules.insert(rule);
                match self.fork_ending(rule, &extension) {
                    Conceded::Cut(rivals) => {
                        let conflict = Conflict {
                            forked: rivals.tokens,
                            is_implied: self.keeps_order[caller] || self.keeps_order[rule],
                            ..self.end_or_go_on(caller, doubt, trail, extension)
                        };
                        self.conflicts.push(conflict);
                    }
                    Conceded::Deferred => {}
                    Conceded::Nothing => {
                        assert!(!is_first, "a rule with every concession has no ending")
                    }
                }
            }
        }
        rules
    }

    fn fork_ending(&mut self, rule: RuleId, extension: &Extension) -> Conceded {
        let summary = std::mem::take(&mut self.summaries[rule]);
        let ending = &summary.endings[extension.ending];
        let sources = Vec::from_iter(BTreeSet::from_iter(ending.sources));
        let rivals = Rivals {
            sources,
            tokens: extension.tokens.clone(),
        };
        let concessions = &mut self.concessions[rule];
        let is_empty_match =
            !ending.trail.has_read && summary.doubts(ending.trail).next().is_none();
        let conceded = if is_empty_match
            && concessions.may_end_before.add(&rivals.tokens) | concessions.cut(&rivals)
        {
            Conceded::Cut(rivals)
        } else {
            self.concede(rule, &rivals, &summary, ending.trail)
        };
        self.summaries[rule] = summary;
        conceded
    }

    fn end_or_go_on(
        &self,
        caller: RuleId,
        doubt: Doubt,
        trail: Trail,
        extension: Extension,
    ) -> Conflict {
        let Extension {
            path,
            ending,
            symbols,
            tokens,
        } = extension;
        let (forking_rule, _) = self.levels.resolve(path[path.len() - 1]);
        let goes_on = self.summaries[forking_rule].endings[ending].steps.clone();
        let choice = Choice::EndOrGoOn {
            path,
            goes_on,
            follows: doubt.steps,
        };
        let before = self.summaries[caller].symbols(trail).chain(symbols);
        Conflict {
            before: before.collect(),
            forking_rule,
            ..Conflict::new(caller, tokens, choice)
        }
    }
}

enum Conceded {
    Cut(Rivals),
    Deferred,
    Nothing,
}

/// The doubts on a trail, those first that are likeliest to be why it leads nowhere. Growth meets the same
/// token again and again. Else it is the last doubt that did not resolve.
fn likeliest_doubts(summary: &Summary, trail: Trail) -> impl Iterator<Item = &Doubt> {
    let mut counts = BTreeMap::<TokenId, (usize, usize)>::new();
    for (index, doubt) in summary.doubts(trail).enumerate() {
        for token in doubt.tokens.iter() {
            let (count, last) = counts.entry(token).or_default();
            *count += 1;
            *last = index;
        }
    }
    let culprit = counts
        .iter()
        .rev()
        .max_by_key(|(_, count)| **count)
        .map(|(&token, _)| token);
    let mut doubts: Vec<_> = summary.doubts(trail).collect();
    doubts.sort_by_key(|doubt| !culprit.is_some_and(|token| doubt.tokens.contains(token)));
    doubts.into_iter()
}
