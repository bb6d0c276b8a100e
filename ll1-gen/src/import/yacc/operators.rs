//! Folds the variants that conflicts between operators make back into precedence attributes.
//!
//! ```text
//! e   = e "+" e_2 !"*" | e "*" e_3 | N
//! e_2 = e_2 "*" e_3 | N                     ->     e = #[left(1)] e "+" e | #[left(2)] e "*" e | N
//! e_3 = N
//! ```
//!
//! A right operand is folded if it is the rule without some of its infix and postfix operators. Their tokens
//! are its *cut*. The cuts of a rule contain each other, and so sort those tokens into *tiers*: here `+` is
//! in both cuts and has tier 0, and `*` has tier 1. The levels thus come from what the automaton does, and not
//! from the declarations. An operand that no level describes stays the variant that it is.

use super::bars::Way;
use super::bnf::Bnf;
use super::variants::{Alternative, Variant, VariantId, Variants};
use crate::base::graph::reachable;
use crate::grammar::{RuleId, Symbol, TokenId, TokenSet};
use crate::import::model::{Fixity, Precedence};

pub fn fold(variants: &mut Variants, bnf: &Bnf) {
    let exact = variants.clone();
    let mut folded = Vec::new();
    for &host in exact.main.iter().flatten() {
        let mut table = Table::new(&exact, bnf, host);
        if table.is_needed()
            && !folded
                .iter()
                .any(|other: &Table<'_>| other.overlaps(&table))
        {
            table.write(variants);
            folded.push(table);
        }
    }
}

/// The operators of one rule.
struct Table<'a> {
    exact: &'a Variants,
    bnf: &'a Bnf,
    rule: RuleId,
    host: VariantId,
    /// The host, and its alternatives that are rules of operators, such as `sum` in `e: sum; sum: e '+' e`.
    members: Vec<VariantId>,
    /// What the infix and postfix operators start with.
    tokens: TokenSet,
    /// From the smallest up.
    cuts: Vec<TokenSet>,
    /// The members, as they are with their attributes.
    written: Vec<VariantId>,
}

impl<'a> Table<'a> {
    fn new(exact: &'a Variants, bnf: &'a Bnf, host: VariantId) -> Self {
        let mut table = Self {
            exact,
            bnf,
            rule: exact.all[host].rule,
            host,
            members: Vec::new(),
            tokens: TokenSet::default(),
            cuts: Vec::new(),
            written: Vec::new(),
        };
        table.add_member(host, &mut Vec::new());
        table.tokens = table.tokens_in(host);
        let mut cuts: Vec<_> = table.ways().filter_map(|way| table.cut(way)).collect();
        cuts.sort_by_key(TokenSet::len);
        cuts.dedup();
        table.cuts = cuts;
        table
    }

    /// Tells whether the variant has an operator, and so is one.
    fn add_member(&mut self, id: VariantId, seen: &mut Vec<RuleId>) -> bool {
        let variant = &self.exact.all[id];
        if seen.contains(&variant.rule) {
            return false;
        }
        seen.push(variant.rule);
        let mut has_operator = false;
        for Alternative { way, .. } in &variant.alternatives {
            has_operator |= match way.callees[..] {
                [Some(only)] => way.tests.is_empty() && self.add_member(only, seen),
                _ => self.has_left(way) || self.right(way).is_some(),
            };
        }
        self.members.extend(has_operator.then_some(id));
        has_operator
    }

    fn ways(&self) -> impl Iterator<Item = &'a Way<VariantId>> {
        let members = self.members.iter().map(|&it| &self.exact.all[it]);
        members.flat_map(|it| &it.alternatives).map(|it| &it.way)
    }

    fn is_needed(&self) -> bool {
        let bars_a_token = |way: &Way<_>| {
            self.right(way).is_some() && way.barred(way.callees.len()).intersects(&self.tokens)
        };
        self.cuts.iter().any(|cut| !cut.is_empty())
            || !self.cuts.is_empty() && self.ways().any(bars_a_token)
    }

    /// A rule can lend its operators to only one other, and then has none of its own.
    fn overlaps(&self, other: &Self) -> bool {
        let rule = |&id: &VariantId| self.exact.all[id].rule;
        self.members
            .iter()
            .any(|own| other.members.iter().any(|it| rule(it) == rule(own)))
    }

    /// Whether this is an alternative of a helper that starts or ends with that helper. ll1 would take it for
    /// an operator of the helper.
    fn is_helpers_own(&self, way: &Way<VariantId>) -> bool {
        let production = &self.bnf.productions[way.production];
        let ends = [production.symbols.first(), production.symbols.last()];
        production.rule != self.rule && ends.contains(&Some(&Symbol::Rule(production.rule)))
    }

    fn has_left(&self, way: &Way<VariantId>) -> bool {
        let symbols = self.bnf.symbols(way.production);
        symbols.len() > 1 && symbols[0] == Symbol::Rule(self.rule) && !self.is_helpers_own(way)
    }

    /// The place of its right operand.
    fn right(&self, way: &Way<VariantId>) -> Option<usize> {
        let symbols = self.bnf.symbols(way.production);
        let at = symbols
            .iter()
            .rposition(|&it| it == Symbol::Rule(self.rule))?;
        let is_last = self.bnf.rest(way.production, at + 1).is_nullable;
        (at > 0 && is_last && !self.is_helpers_own(way)).then_some(at)
    }

    /// The tokens that start an infix or postfix operator.
    fn first(&self, way: &Way<VariantId>) -> TokenSet {
        match self.has_left(way) {
            true => self
                .bnf
                .rest(way.production, 1)
                .first
                .difference(&way.barred(1)),
            false => TokenSet::default(),
        }
    }

    /// The member that an alternative consists of, in whichever variant.
    fn helper(&self, way: &Way<VariantId>) -> Option<VariantId> {
        let [Some(only)] = way.callees[..] else {
            return None;
        };
        let rule = |id: VariantId| self.exact.all[id].rule;
        // A helper becomes a member before the rule that has it, so this follows no cycle.
        let own = self.bnf.productions[way.production].rule;
        let mut earlier = self.members.iter().take_while(|&&it| rule(it) != own);
        earlier.any(|&it| rule(it) == rule(only)).then_some(only)
    }

    /// The tokens of the operators that a variant of a member has.
    fn tokens_in(&self, id: VariantId) -> TokenSet {
        let mut tokens = TokenSet::default();
        for Alternative { way, .. } in &self.exact.all[id].alternatives {
            tokens.add(
                &self
                    .helper(way)
                    .map_or_else(|| self.first(way), |it| self.tokens_in(it)),
            );
        }
        tokens
    }

    /// The cut of its right operand, if that has one.
    fn cut(&self, way: &Way<VariantId>) -> Option<TokenSet> {
        let operand = way.callees[self.right(way)?]?;
        let is_foldable = self.is_merged() || self.lacks_only_operators(Some(operand), self.host);
        is_foldable.then(|| self.tokens.difference(&self.tokens_in(operand)))
    }

    fn is_merged(&self) -> bool {
        self.exact.merged.contains(&self.rule)
    }

    /// Whether `part` is the variant `whole` but for some infix and postfix operators.
    fn lacks_only_operators(&self, part: Option<VariantId>, whole: VariantId) -> bool {
        let ways = |id: VariantId| self.exact.all[id].alternatives.iter().map(|it| &it.way);
        let without_start = |way: &Way<VariantId>| {
            let mut rest = way.clone();
            rest.callees[0] = None;
            rest.set_barred(1, TokenSet::default());
            rest
        };
        let own = || part.into_iter().flat_map(ways);
        own().all(|way| ways(whole).any(|it| it.production == way.production))
            && ways(whole).all(|way| {
                let same = own().find(|it| it.production == way.production);
                match (self.helper(way), same) {
                    (Some(helper), _) => {
                        same.is_none_or(|same| same.tests == way.tests)
                            && self.lacks_only_operators(same.and_then(|it| it.callees[0]), helper)
                    }
                    (None, None) => self.has_left(way),
                    (None, Some(same)) if self.has_left(way) => {
                        without_start(same) == without_start(way)
                    }
                    (None, Some(same)) => same == way,
                }
            })
    }

    fn tier(&self, token: TokenId) -> usize {
        self.cuts.iter().filter(|cut| !cut.contains(token)).count()
    }

    fn tokens_of(&self, is_wanted: impl Fn(usize) -> bool) -> TokenSet {
        self.tokens
            .iter()
            .filter(|&token| is_wanted(self.tier(token)))
            .collect()
    }

    /// The host changes in place. A helper that changes gets a new variant, since a call of it from elsewhere has no attributes.
    fn write(&mut self, variants: &mut Variants) {
        let followers = self.followers();
        for &member in &self.members {
            let mut alternatives = Vec::new();
            for Alternative { way, .. } in &self.exact.all[member].alternatives {
                let mut way = way.clone();
                let helper = self
                    .helper(&way)
                    .and_then(|it| self.members.iter().position(|&member| member == it));
                if let Some(at) = helper {
                    way.callees[0] = Some(self.written[at]);
                }
                alternatives.extend(
                    self.by_tier(way)
                        .map(|(way, tier)| self.operator(way, tier, &followers)),
                );
            }
            self.join_longer(&mut alternatives, member);
            let (rule, operand) = (self.exact.all[member].rule, Some(self.host));
            let variant = Variant {
                rule,
                alternatives,
                operand,
            };
            let id = match member == self.host || variant.ways().eq(self.exact.all[member].ways()) {
                true => member,
                false => variants.all.push(variant.clone()),
            };
            variants.all[id] = variant;
            variants.main[rule] = Some(id);
            self.written.push(id);
        }
        self.mark_nonassoc(variants);
    }

    /// The tokens that can come after the rule other than in the loop of its operators.
    fn followers(&self) -> TokenSet {
        // Left recursion through other rules has loops of its own.
        let others = self
            .ways()
            .filter(|way| !self.has_left(way) && self.helper(way).is_none());
        let corner = |way: &Way<VariantId>| *way.callees.first()?;
        let corners = self
            .exact
            .all
            .map(|variant| variant.ways().filter_map(corner).collect());
        if reachable(&corners, others.filter_map(corner))[self.host] {
            return self.tokens.clone();
        }
        let mut followers = TokenSet::default();
        for (id, production) in self.bnf.productions.entries() {
            let own = self.ways().find(|way| way.production == id);
            let is_in_loop =
                own.is_some_and(|way| self.has_left(way) || self.helper(way).is_some());
            for (at, &symbol) in production
                .symbols
                .iter()
                .enumerate()
                .skip(usize::from(is_in_loop))
            {
                let member = self
                    .members
                    .iter()
                    .find(|&&it| symbol == Symbol::Rule(self.exact.all[it].rule));
                match member {
                    Some(&host) if host == self.host => {
                        followers.add(&self.bnf.rest(id, at + 1).first)
                    }
                    // Called by itself, a helper reads its operators outside the loop.
                    Some(&helper) => followers.add(&self.tokens_in(helper)),
                    None => false,
                };
            }
        }
        followers
    }

    /// An operator whose tokens are of several tiers is written once for each.
    fn by_tier(
        &self,
        way: Way<VariantId>,
    ) -> impl Iterator<Item = (Way<VariantId>, Option<usize>)> {
        let first = self.first(&way);
        let other = (!self.has_left(&way)).then(|| (way.clone(), None));
        let parts = (0..=self.cuts.len()).filter_map(move |tier| {
            let others = first.difference(&self.tokens_of(|it| it == tier));
            let mut part = Some(way.clone()).filter(|_| others != first)?;
            part.set_barred(1, TokenSet::union([&way.barred(1), &others]));
            Some((part, Some(tier)))
        });
        parts.chain(other)
    }

    /// Each tier has three levels: for what groups to the right, for what groups to the left, and for the prefix
    /// operators that bind tighter than both.
    fn operator(
        &self,
        mut way: Way<VariantId>,
        tier: Option<usize>,
        followers: &TokenSet,
    ) -> Alternative {
        // The highest tier that the right operand lacks.
        let lacked = self.cut(&way).and_then(|cut| {
            let at = self.cuts.iter().position(|it| *it == cut)?;
            (self.is_merged() || cut == self.tokens_of(|tier| tier <= at)).then_some(at)
        });
        let folded = match (tier, lacked) {
            (None, Some(lacked)) => Some((3 * lacked + 2, Fixity::Unary)),
            (Some(tier), Some(lacked)) if lacked == tier || lacked > tier && self.is_merged() => {
                Some((3 * tier + 1, Fixity::Left))
            }
            (Some(tier), Some(lacked)) if lacked + 1 == tier || self.is_merged() => {
                Some((3 * tier, Fixity::Right))
            }
            _ => None,
        };
        if let Some(((level, fixity), at)) = folded.zip(self.right(&way)) {
            way.callees[at] = Some(self.host);
            // The attribute gives the operand its operators, but only where the loop after it could take them.
            let taken =
                self.tokens_of(|tier| 3 * tier + usize::from(fixity == Fixity::Right) > level);
            let end = way.callees.len();
            if at + 1 == end {
                way.set_barred(
                    end,
                    way.barred(end).difference(&taken.difference(followers)),
                );
            }
        }
        let postfix = tier.map(|tier| (3 * tier + 1, Fixity::Unary));
        Alternative {
            way,
            precedence: folded
                .or(postfix)
                .map(|(level, fixity)| Precedence { level, fixity }),
            longer: None,
        }
    }

    /// The place of the operand that an alternative's attribute holds for.
    fn folded_operand(&self, alternative: &Alternative) -> Option<usize> {
        let is_postfix =
            self.has_left(&alternative.way) && alternative.precedence?.fixity == Fixity::Unary;
        self.right(&alternative.way)
            .filter(|_| alternative.precedence.is_some() && !is_postfix)
    }

    /// In `TRY e | TRY e CATCH e` the first operand of both has the same cut. An attribute can say that only
    /// of `TRY e (CATCH e | …)`.
    fn join_longer(&self, alternatives: &mut Vec<Alternative>, member: VariantId) {
        let exact = |way: &Way<VariantId>| {
            let mut ways = self.exact.all[member].alternatives.iter().map(|it| &it.way);
            ways.find(|it| it.production == way.production)
                .expect("each alternative comes from one")
        };
        let can_join = |short: &Alternative, long: &Alternative| {
            let length = short.way.callees.len();
            let tests = |way: &Way<_>| {
                way.tests
                    .iter()
                    .filter(|((at, _), _)| *at < length)
                    .map(|(key, tokens)| (key.clone(), tokens.clone()))
                    .collect::<Vec<_>>()
            };
            short.longer.is_none()
                && long.longer.is_none()
                && short.precedence == long.precedence
                && self
                    .folded_operand(short)
                    .is_some_and(|at| at + 1 == length)
                && self.folded_operand(long).is_some_and(|at| at >= length)
                && self
                    .bnf
                    .symbols(long.way.production)
                    .starts_with(self.bnf.symbols(short.way.production))
                && exact(&long.way)
                    .callees
                    .starts_with(&exact(&short.way).callees)
                && long.way.callees[length - 1] != Some(self.host)
                && tests(&short.way) == tests(&long.way)
        };
        let mut at = 0;
        while at < alternatives.len() {
            match alternatives
                .iter()
                .position(|short| can_join(short, &alternatives[at]))
            {
                Some(short) => {
                    let mut longer = alternatives[at].way.clone();
                    longer.callees[alternatives[short].way.callees.len() - 1] = Some(self.host);
                    alternatives[short].longer = Some(longer);
                    alternatives.remove(at);
                }
                None => at += 1,
            }
        }
    }

    /// Writes `#[nonassoc]` for the operators of a level that all bar each other at their ends.
    fn mark_nonassoc(&self, variants: &mut Variants) {
        let members = (variants.all.ids().zip(variants.all.iter_mut()))
            .filter(|(id, _)| self.written.contains(id));
        let mut all: Vec<_> = members.flat_map(|(_, it)| &mut it.alternatives).collect();
        all.retain(|it| it.precedence.is_some_and(|it| it.fixity == Fixity::Left));
        all.sort_by_key(|it| it.precedence.map(|it| it.level));
        for level in all.chunk_by_mut(|a, b| a.precedence == b.precedence) {
            let firsts: Vec<_> = level.iter().map(|it| self.first(&it.way)).collect();
            let own = TokenSet::union(&firsts);
            let is_postfix = |way: &Way<_>| self.right(way).is_none() || self.cut(way).is_none();
            let bars_all = |way: &Way<_>| own.difference(&way.barred(way.callees.len())).is_empty();
            if level
                .iter()
                .all(|it| bars_all(&it.way) && it.longer.iter().all(bars_all))
            {
                // ll1 lets a token through if it may start another kind of operator.
                let others: Vec<_> = self
                    .ways()
                    .filter(|way| is_postfix(way))
                    .map(|way| self.first(way))
                    .collect();
                let refused = own.difference(&TokenSet::union(&others));
                for alternative in level {
                    alternative
                        .precedence
                        .iter_mut()
                        .for_each(|it| it.fixity = Fixity::NonAssociative);
                    for way in [&mut alternative.way]
                        .into_iter()
                        .chain(&mut alternative.longer)
                    {
                        let end = way.callees.len();
                        way.set_barred(end, way.barred(end).difference(&refused));
                    }
                }
            }
        }
    }
}
