//! The flags that `#[with]` sets. What they are at a place follows from the calls that lead there. So
//! each rule gets a copy for each setting that it is called in, and no parser knows of them:
//!
//! ```text
//! condition = #[with(!records)] expr;          condition      = expr[!records]
//! expr = #[when(records)] NAME "{" "}"         expr[records]  = NAME "{" "}" | "(" expr[records] ")" | NAME
//!      | #[with(records)] "(" expr ")"         expr[!records] = "(" expr[records] ")" | NAME
//!      | NAME;
//! ```
//!
//! A copy knows only the flags that its rule *observes*: those of each `#[when]` that it can reach
//! without setting them. The copies share their reductions, so trees and values cannot tell them apart.
//!
//! A `pub` flag is unknown until a `with` sets it. What depends on it is left to the parser, as a [`Step::When`].

use std::collections::HashMap;

use super::attributes::Attributes;
use super::{Overrides, names};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Span, nearest};
use crate::base::graph::{Components, Graph, reachable, shortest_ways};
use crate::base::ids::{Id, IdVec, Interner};
use crate::base::limits;
use crate::grammar::{
    Flag, FlagId, Grammar, Origin, Pattern, Production, Rule, RuleId, Setting, Step, Symbol,
};
use crate::syntax::ast::{File, Name};

/// The `#[when]` and the `#[with]` of a rule or an alternative.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Marks {
    pub when: Setting,
    pub with: Setting,
}

/// The marks of each production that has any, by its rule and its index there.
pub type Marked = HashMap<(RuleId, usize), Marks>;

impl Marks {
    pub fn read(attributes: &mut Attributes<'_, '_>, grammar: &Grammar) -> Self {
        let mistake = attributes
            .span_of("mistake")
            .map(|_| Setting::of(FlagId::MISTAKES, true));
        Self {
            when: attributes
                .setting("when", &grammar.flags)
                .then(mistake.unwrap_or_default()),
            with: attributes.setting("with", &grammar.flags),
        }
    }

    /// Those of an alternative with those of its rule around them. `None` if it is never there.
    pub fn within(self, rule: Self) -> Option<Self> {
        let open = self.when.only(!rule.with.flags);
        (!self.when.contradicts(rule.with) && !open.contradicts(rule.when)).then(|| Self {
            when: rule.when.then(open),
            with: rule.with.then(self.with),
        })
    }
}

pub fn declare(
    file: &File,
    overrides: &Overrides,
    diagnostics: &mut Diagnostics,
) -> IdVec<FlagId, Flag> {
    let places = file.flags.iter().map(|flag| flag.name.span);
    names::check_count(places, limits::FLAGS, "flags", diagnostics);
    let named = file
        .flags
        .iter()
        .map(|it| (format!("the flag `{}`", it.name.text), it.name.span));
    names::report_repeats(named, diagnostics);
    let public = || {
        file.flags
            .iter()
            .filter(|it| it.is_public)
            .map(|it| &it.name.text[..])
    };
    for (name, is_on) in overrides
        .flags
        .iter()
        .filter(|(name, _)| public().all(|it| it != name))
    {
        let option = if *is_on { "--flag" } else { "--no-flag" };
        diagnostics.push(super::unknown_option(option, "`pub flag`", name, public()));
    }
    let declare = |flag: &crate::syntax::ast::Flag| {
        Attributes::new(&flag.attributes, "a flag", &[], flag.span, diagnostics);
        let chosen = overrides
            .flags
            .iter()
            .rfind(|(name, _)| *name == flag.name.text);
        Flag {
            name: flag.name.text.clone(),
            default: chosen.map_or(flag.default, |&(_, is_on)| is_on),
            is_public: flag.is_public && !overrides.fixes_flags,
        }
    };
    file.flags.iter().take(limits::FLAGS).map(declare).collect()
}

pub fn setting(
    values: &[(&Name, bool)],
    flags: &IdVec<FlagId, Flag>,
    diagnostics: &mut Diagnostics,
) -> Setting {
    let mut setting = Setting::default();
    for &(Name { text, span }, is_on) in values {
        let Some(flag) = flags.ids().find(|&flag| flags[flag].name == *text) else {
            let error =
                Diagnostic::error(Code::Undefined, *span, format!("there is no flag `{text}`"));
            diagnostics.push(
                match nearest(text, flags.iter().map(|flag| &flag.name[..])) {
                    Some(near) => error.did_you_mean(*span, near),
                    None => error.help(format!("declare it: `flag {text};`")),
                },
            );
            continue;
        };
        let value = Setting::of(flag, is_on);
        if setting.contradicts(value) {
            let message = format!("`{text}` cannot be both on and off");
            diagnostics.push(Diagnostic::error(Code::Attribute, *span, message).help("remove one"));
        }
        setting = setting.then(value);
    }
    setting
}

/// Puts the copies in place of the rules, which must be whole. Returns `None` after reporting an error.
pub fn specialise(
    grammar: &mut Grammar,
    marked: &Marked,
    overrides: &Overrides,
    diagnostics: &mut Diagnostics,
) -> Option<()> {
    // A rule that can never end is reported later, and as it is written.
    if grammar.flags.is_empty() && marked.is_empty() || can_end(&grammar.rules).contains(&false) {
        return Some(());
    }
    let defaults = grammar
        .flags
        .entries()
        .filter(|(_, flag)| !flag.is_public)
        .map(|(id, flag)| Setting::of(id, flag.default));
    let mistakes = overrides
        .fixes_flags
        .then_some(Setting::of(FlagId::MISTAKES, false));
    let defaults = defaults
        .chain(mistakes)
        .fold(Setting::default(), Setting::then);
    let result = Copying::new(grammar, marked, defaults).and_then(Copying::run);
    let (rules, entries) = result.map_err(|error| diagnostics.push(*error)).ok()?;
    (grammar.rules, grammar.entries) = (rules, entries);
    for token in grammar.tokens.iter_mut() {
        if token.when.contradicts(defaults) {
            (token.pattern, token.closer) = (Pattern::None, None);
        }
        token.when = token.when.only(!defaults.flags);
    }
    Some(())
}

type Rules = IdVec<RuleId, Rule>;

struct Copying<'a> {
    grammar: &'a Grammar,
    marked: &'a Marked,
    defaults: Setting,
    /// Of the rules that start with each other.
    cycles: Components<RuleId>,
    observed: IdVec<RuleId, u64>,
    copies: Interner<RuleId, (RuleId, Setting)>,
}

impl<'a> Copying<'a> {
    fn new(
        grammar: &'a Grammar,
        marked: &'a Marked,
        defaults: Setting,
    ) -> Result<Self, Box<Diagnostic>> {
        let set_by_rules = marked.values().fold(0, |all, marks| all | marks.with.flags);
        for token in grammar.tokens.iter() {
            if let Some((flag, _)) = token.when.only(set_by_rules).values().next() {
                let message = format!(
                    "a token cannot depend on `{}`, which a `with` sets",
                    grammar.flags[flag].name
                );
                let help = "put the `when` on the alternatives that use it, and make the token `#[contextual]` or soft";
                return Err(Box::new(
                    Diagnostic::error(Code::Attribute, token.span, message).help(help),
                ));
            }
        }
        let corners: Graph<RuleId> = grammar
            .rules
            .map(|rule| rule.productions.iter().filter_map(first_rule).collect());
        let mut copying = Self {
            grammar,
            marked,
            defaults,
            cycles: Components::new(&corners),
            observed: grammar.rules.map(|_| 0),
            copies: Interner::default(),
        };
        copying.find_observed();
        Ok(copying)
    }

    fn marks(&self, rule: RuleId, index: usize) -> Marks {
        self.marked.get(&(rule, index)).copied().unwrap_or_default()
    }

    /// The calls of a production by the index of their step, each with what is set for it.
    fn calls(&self, rule: RuleId, index: usize) -> Vec<(usize, RuleId, Setting)> {
        let production = &self.grammar.rules[rule].productions[index];
        let with = self.marks(rule, index).with;
        let call = |(at, step): (usize, &Step)| match step.symbol()? {
            Symbol::Rule(callee) => Some((at, callee, with)),
            Symbol::Token(_) => None,
        };
        let mut calls: Vec<_> = production
            .steps
            .iter()
            .enumerate()
            .filter_map(call)
            .collect();
        // A left operand is read before it is known which operator follows.
        if self.left_operand(rule, production).is_some() {
            calls[0].2 = Setting::default();
        }
        calls
    }

    fn left_operand(&self, rule: RuleId, production: &Production) -> Option<RuleId> {
        let is_in_cycle = |first| self.cycles.of[first] == self.cycles.of[rule];
        first_rule(production)
            .filter(|&first| first == rule || production.precedence.is_some() && is_in_cycle(first))
    }

    fn find_observed(&mut self) {
        let callees_first = Components::new(&self.grammar.calls()).members.concat();
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for &rule in &callees_first {
                let mut flags = 0;
                for index in 0..self.grammar.rules[rule].productions.len() {
                    flags |= self.marks(rule, index).when.flags;
                    for (_, callee, with) in self.calls(rule, index) {
                        flags |= self.observed[callee] & !with.flags;
                    }
                }
                has_grown |= std::mem::replace(&mut self.observed[rule], flags) != flags;
            }
        }
    }

    fn copy_of(&mut self, rule: RuleId, setting: Setting) -> RuleId {
        self.copies
            .intern((rule, setting.only(self.observed[rule])))
    }

    /// The copies and the entry points among them.
    fn run(mut self) -> Result<(Rules, Vec<RuleId>), Box<Diagnostic>> {
        let grammar = self.grammar;
        let entries = grammar
            .entries
            .iter()
            .map(|&entry| self.copy_of(entry, self.defaults));
        let entries: Vec<_> = entries.collect();
        let mut rules = Rules::default();
        while let Some(&(original, setting)) = self.copies.values.get(rules.len()) {
            if rules.len() == limits::RULES {
                return Err(Box::new(self.too_many(original)));
            }
            let mut rule = Rule {
                setting,
                productions: Vec::new(),
                ..grammar.rules[original].clone()
            };
            for index in 0..grammar.rules[original].productions.len() {
                rule.productions
                    .extend(self.production(original, index, setting)?);
            }
            if let Origin::List(_, rest) = &mut rule.origin {
                *rest = self.copy_of(*rest, setting);
            }
            rules.push(rule);
        }
        self.without_dead_ends(rules, &entries)
    }

    /// `None` if it is not there in this setting.
    fn production(
        &mut self,
        rule: RuleId,
        index: usize,
        setting: Setting,
    ) -> Result<Option<Production>, Box<Diagnostic>> {
        let mut production = self.grammar.rules[rule].productions[index].clone();
        let mut known = self.defaults.only(!self.observed[rule]).then(setting);
        let settled = known.flags;
        let of_tokens = production.symbols().filter_map(|symbol| match symbol {
            Symbol::Token(token) => Some(self.grammar.tokens[token].when),
            Symbol::Rule(_) => None,
        });
        for when in of_tokens.chain([self.marks(rule, index).when]) {
            if when.contradicts(known) {
                return Ok(None);
            }
            known = known.then(when);
        }
        let own = self.left_operand(rule, &production).unwrap_or(rule);
        let last = production
            .steps
            .iter()
            .rposition(|step| step.symbol().is_some());
        for (at, callee, with) in self.calls(rule, index) {
            let copy = self.copy_of(callee, setting.then(with));
            let is_right_operand =
                production.precedence.is_some() && callee == own && Some(at) == last;
            if is_right_operand && copy != self.copy_of(callee, setting) {
                return Err(Box::new(changed_operand(production.span)));
            }
            if let Step::Read(symbol, _) = &mut production.steps[at] {
                *symbol = Symbol::Rule(copy);
            }
        }
        if known.flags != settled {
            let end = production
                .steps
                .iter()
                .rposition(|step| matches!(step, Step::Read(..) | Step::Begin));
            production
                .steps
                .insert(end.map_or(0, |at| at + 1), Step::When(known.only(!settled)));
        }
        Ok(Some(production))
    }

    /// A production that needs a rule with nothing left is not there either. The copies that remain are put
    /// in the order of their originals.
    fn without_dead_ends(
        &self,
        mut rules: Rules,
        entries: &[RuleId],
    ) -> Result<(Rules, Vec<RuleId>), Box<Diagnostic>> {
        let can_end = can_end(&rules);
        if let Some(&entry) = entries.iter().find(|&&entry| !can_end[entry]) {
            let Rule { name, span, .. } = &rules[entry];
            let message =
                format!("no input matches `{name}` with the flags as they are at its start");
            let help = "give it an alternative that needs no flag, or set them with `#[with(…)]`";
            return Err(Box::new(
                Diagnostic::error(Code::Unproductive, *span, message).help(help),
            ));
        }
        for rule in rules.iter_mut() {
            rule.productions
                .retain(|it| it.rules().all(|callee| can_end[callee]));
            if matches!(rule.origin, Origin::List(..)) && rule.productions.len() == 1 {
                rule.origin = Origin::Part;
            }
        }
        let calls = rules.map(|rule| {
            rule.productions
                .iter()
                .flat_map(Production::rules)
                .collect()
        });
        let is_reached = reachable(&calls, entries.iter().copied());
        let mut kept: Vec<_> = rules.ids().filter(|&id| is_reached[id]).collect();
        kept.sort_by_key(|&id| self.copies.values[id].0);
        let new_ids: HashMap<_, _> = kept.iter().copied().zip((0..).map(RuleId::new)).collect();
        let renumbered = |&id: &RuleId| {
            let mut rule = rules[id].clone();
            for step in rule.productions.iter_mut().flat_map(|it| &mut it.steps) {
                if let Step::Read(Symbol::Rule(callee), _) = step {
                    *callee = new_ids[callee];
                }
            }
            if let Origin::List(_, rest) = &mut rule.origin {
                *rest = new_ids[rest];
            }
            rule
        };
        Ok((
            kept.iter().map(renumbered).collect(),
            entries.iter().map(|entry| new_ids[entry]).collect(),
        ))
    }

    fn too_many(&self, rule: RuleId) -> Diagnostic {
        let node = self.grammar.owner(rule);
        let count = self.observed[rule].count_ones();
        let message = format!(
            "the settings of the flags grow the grammar past the limit of {} rules",
            limits::RULES
        );
        Diagnostic::error(Code::Limit, node.span, message)
            .here(format!(
                "this needs a copy for each setting of {count} flags that it is called in"
            ))
            .help("check some of these conditions in actions, or in a later pass")
    }
}

fn changed_operand(span: Span) -> Diagnostic {
    Diagnostic::error(Code::Attribute, span, "`with` cannot change the right operand of an operator")
        .help("put the `with` on a group around the part that needs it, as in `e \"?\" (#[with(a)] e) \":\" e`")
}

fn first_rule(production: &Production) -> Option<RuleId> {
    match production.symbols().next()? {
        Symbol::Rule(rule) => Some(rule),
        Symbol::Token(_) => None,
    }
}

fn can_end(rules: &Rules) -> IdVec<RuleId, bool> {
    let ways = rules.entries().flat_map(|(id, rule)| {
        rule.productions
            .iter()
            .map(move |it| (id, 0, 0, it.rules()))
    });
    let mut can_end = rules.map(|_| false);
    for (rule, ..) in shortest_ways(rules.len(), ways) {
        can_end[rule] = true;
    }
    can_end
}
