//! Removes the productions in which a test can never hold, so that the parser does not start on them, and
//! errors do not offer them. In `"a" !"b" "b" | "c"`, only `"c"` is left.

use std::collections::BTreeSet;

use crate::analysis::{Sets, Shortest};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Span};
use crate::base::graph::reachable;
use crate::grammar::{Grammar, Origin, Production, RuleId, Setting, Step, Symbol};
use crate::transform::precedence::Levels;

/// Returns `None` if an entry point has nothing left, which is then reported.
pub fn dead_ends(
    grammar: &mut Grammar,
    levels: &mut Levels,
    diagnostics: &mut Diagnostics,
) -> Option<()> {
    let mut removed = BTreeSet::new();
    while !grammar.tests.is_empty() && remove_some(grammar, levels, &mut removed) {}
    // Flags and parameters make copies, of which some may have a use for it.
    for production in grammar.rules.iter().flat_map(|rule| &rule.productions) {
        removed.remove(&production.span);
    }
    if let Some(&entry) = grammar
        .entries
        .iter()
        .find(|&&it| grammar.rules[it].productions.is_empty())
    {
        diagnostics.push(*no_input(grammar, entry));
        return None;
    }
    for span in removed {
        let warning = Diagnostic::warning(
            Code::UnusedAlternative,
            span,
            "this never matches, since a test cannot hold",
        );
        diagnostics
            .push(warning.help("change the test, or mark the rule `#[allow(unused_alternative)]`"));
    }
    Some(())
}

pub fn no_input(grammar: &Grammar, entry: RuleId) -> Box<Diagnostic> {
    let node = grammar.owner(entry);
    let message = format!(
        "no input matches `{}`, since its tests can never hold",
        node.name
    );
    let help = "a test reads nothing, so what stands after it has to match the same tokens";
    Box::new(Diagnostic::error(Code::Unproductive, node.span, message).help(help))
}

/// The same for the flags that the caller sets. A production that gets nowhere under a setting is there only
/// under others, as the first of `"a" !"b" ("b" | #[when(f)] "c") | "d"` needs `f`.
///
/// There are too many settings to try all. So it tries, for each value that a production needs, the opposite value:
/// alone, and together with all others that leave the least.
pub fn under_flags(grammar: &mut Grammar, levels: &mut Levels) {
    if grammar.tests.is_empty() {
        return;
    }
    let productions = grammar.rules.iter().flat_map(|rule| &rule.productions);
    let needed = productions
        .flat_map(Production::settings)
        .flat_map(Setting::values);
    let lacks: BTreeSet<_> = needed
        .map(|(flag, is_on)| Setting::of(flag, !is_on))
        .collect();
    let poorest = (lacks.iter()).fold(Setting::default(), |all, &lack| all.then(lack));
    let settings: BTreeSet<_> = lacks
        .iter()
        .flat_map(|&lack| [lack, poorest.then(lack)])
        .collect();
    for setting in settings {
        while let Some(&stuck) = stuck_under(grammar, setting).first() {
            let mut cause = setting;
            for (flag, _) in setting.values() {
                let fewer = cause.only(!Setting::of(flag, true).flags);
                if stuck_under(grammar, fewer).contains(&stuck) {
                    cause = fewer;
                }
            }
            set_apart(grammar, levels, stuck.0);
            rule_out(&mut grammar.rules[stuck.0].productions, stuck.1, cause);
        }
    }
}

/// Replaces a production by a copy for each way not to be in a setting: for `!f, !g`, one with `f` and one with `!f, g`.
fn rule_out(productions: &mut Vec<Production>, index: usize, setting: Setting) {
    let old = productions[index].clone();
    let last_read = old.steps.iter().rposition(|step| step.symbol().is_some());
    let mut same = Setting::default();
    let copy = |(flag, is_on): (_, bool)| {
        let mut copy = old.clone();
        let when = Step::When(same.then(Setting::of(flag, !is_on)));
        copy.steps.insert(last_read.map_or(0, |at| at + 1), when);
        same = same.then(Setting::of(flag, is_on));
        copy
    };
    productions.splice(index..=index, setting.values().map(copy));
}

/// The productions that are there under a setting, and read something, but then get nowhere.
fn stuck_under(grammar: &Grammar, setting: Setting) -> Vec<(RuleId, usize)> {
    let is_there = |it: &Production| !it.settings().any(|own| own.contradicts(setting));
    let mut left = grammar.clone();
    (left.rules.iter_mut()).for_each(|rule| rule.productions.retain(is_there));
    let shortest = Shortest::new(&left);
    let is_there = |it: &Production| is_there(it) && !is_endless(&shortest, it);
    (left.rules.iter_mut()).for_each(|rule| rule.productions.retain(is_there));

    let sets = Sets::new(&left);
    let mut stuck = Vec::new();
    for (id, rule) in grammar
        .rules
        .entries()
        .filter(|&(id, _)| !sets.follow[id].is_empty())
    {
        for (index, production) in rule.productions.iter().enumerate() {
            let reads = production.symbols().next().is_some();
            if reads && is_there(production) && is_stuck(&sets, id, production) {
                stuck.push((id, index));
            }
        }
    }
    stuck
}

/// Tells whether there were any. `blamed` gets the places of those that have a test themselves.
fn remove_some(grammar: &mut Grammar, levels: &mut Levels, blamed: &mut BTreeSet<Span>) -> bool {
    let sets = Sets::new(grammar);
    let is_called = reachable(&grammar.calls(), grammar.entries.iter().copied());
    let mut has_removed = false;
    for id in grammar.rules.ids().filter(|&id| is_called[id]) {
        let is_dead =
            |it: &mut Production| is_stuck(&sets, id, it) || is_endless(&sets.shortest, it);
        let productions = &mut grammar.rules[id].productions;
        let dead: Vec<_> = productions.extract_if(.., is_dead).collect();
        if !dead.is_empty() {
            let has_test = |it: &&Production| {
                !sets.follow[id].is_empty() && it.steps.iter().any(|step| step.test().is_some())
            };
            blamed.extend(dead.iter().filter(has_test).map(|it| it.span));
            set_apart(grammar, levels, id);
            has_removed = true;
        }
    }
    has_removed
}

/// Whether no token can come at some place in a production of this rule.
fn is_stuck(sets: &Sets, rule: RuleId, production: &Production) -> bool {
    let mut is_stuck = false;
    let first = sets.backwards(&production.steps, &sets.follow[rule], |_, after| {
        is_stuck |= after.is_empty()
    });
    is_stuck || first.is_empty()
}

fn is_endless(shortest: &Shortest, production: &Production) -> bool {
    let mut rules = production.rules();
    rules.any(|rule| shortest.length(Symbol::Rule(rule)).is_none())
}

/// For a rule whose productions change, so that it is no longer a plain list or an instance of a generic rule.
fn set_apart(grammar: &mut Grammar, levels: &mut Levels, rule: RuleId) {
    if let Origin::List(..) = grammar.rules[rule].origin {
        grammar.rules[rule].origin = Origin::Part;
    }
    levels.make_plain(grammar, rule);
}
