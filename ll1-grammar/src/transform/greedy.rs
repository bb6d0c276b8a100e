//! `#[greedy]`: where such a rule ends, whether the attribute is of any use, and whether it does harm.

use super::draft::Draft;
use super::predict::Predictor;
use super::report::{Search, sentence};
use crate::analysis::{Sets, way_to};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::ids::{Id, IdVec};
use crate::base::limits;
use crate::grammar::{Grammar, RuleId, Step, TokenId, TokenSet};

const UNUSED_HELP: &str = "remove it, or mark the rule `#[allow(unused_greedy)]`";

/// Puts a `GreedyEnd` at the end of each production of a greedy rule. It goes where the production goes,
/// so the rule stays greedy however it is rewritten.
pub fn insert_ends(grammar: &mut Grammar) {
    let greedy = grammar.greedy_tokens();
    for rule in grammar
        .rules
        .iter_mut()
        .filter(|rule| rule.is_named() && !greedy[rule.owner].is_empty())
    {
        for steps in rule
            .productions
            .iter_mut()
            .map(|production| &mut production.steps)
        {
            let end = steps.len() - usize::from(steps.last() == Some(&Step::End));
            let exit = Step::GreedyEnd(rule.owner);
            if steps[..end].last() != Some(&exit) {
                steps.insert(end, exit);
            }
        }
    }
}

/// `written` are the sets of the grammar as written, and `extensions` the tokens that can extend a
/// complete match of each rule.
pub fn report_unused(
    grammar: &Grammar,
    written: &Sets,
    extensions: &IdVec<RuleId, TokenSet>,
    diagnostics: &mut Diagnostics,
) {
    let mut by_cycle = grammar
        .nodes
        .map(|_| (TokenSet::default(), TokenSet::default()));
    for (id, rule) in grammar.rules.entries().filter(|(_, rule)| rule.is_named()) {
        let (takes, follows) = &mut by_cycle[grammar.nodes[rule.owner].cycle];
        takes.add(&extensions[id]);
        follows.add(
            written
                .follow
                .get(id.index())
                .unwrap_or(&TokenSet::default()),
        );
    }
    for node in grammar.nodes.iter() {
        let (takes, follows) = &by_cycle[node.cycle];
        if let Some(span) = node.greedy_for_all.filter(|_| !takes.intersects(follows)) {
            let warning = Diagnostic::warning(Code::UnusedGreedy, span, "`greedy` settles nothing");
            let reason = format!(
                "where `{}` can end, it cannot take a token that follows it",
                node.name
            );
            diagnostics.push(warning.here(reason).help(UNUSED_HELP));
        }
        for &(token, span) in &node.greedy {
            let (Some(span), name) = (span, &grammar.tokens[token].name) else {
                continue;
            };
            let reason = match (takes.contains(token), follows.contains(token)) {
                (true, true) => continue,
                (false, _) => format!("where `{}` can end, it cannot also take {name}", node.name),
                (_, false) => format!("{name} never follows `{}`", node.name),
            };
            let warning = Diagnostic::warning(
                Code::UnusedGreedy,
                span,
                format!("`greedy` settles nothing for {name}"),
            );
            diagnostics.push(warning.here(reason).help(UNUSED_HELP));
        }
    }
}

/// Warns of each `greedy` token for which a short search finds an input that it loses.
pub fn report_losses(draft: &Draft, diagnostics: &mut Diagnostics) {
    let choices = &draft.factored.greedy_choices;
    if choices.is_empty() {
        return;
    }
    let grammar = &draft.grammar;
    let sets = &draft.factored.sets;
    let predictor = Predictor::new(grammar, &draft.automaton);
    // Every build pays for this.
    let work = limits::SEARCH_WORK / choices.len().max(16);
    for node in grammar.nodes.iter() {
        for &(token, span) in &node.greedy {
            let Some(span) = span.or(node.greedy_for_all) else {
                continue;
            };
            let mut own = choices.iter().filter(|choice| {
                choice.token == token && grammar.owner(choice.rule).cycle == node.cycle
            });
            let Some(lost) = own.find_map(|choice| {
                let mut example = way_to(grammar, sets, choice.rule, Some(token));
                example.extend(
                    sets.shortest
                        .sentence(grammar, choice.before.iter().copied()),
                );
                example.push(token);
                lost_input(draft, &predictor, &example, work)
            }) else {
                continue;
            };
            let message = format!("`greedy` loses input at {}", grammar.tokens[token].name);
            diagnostics.push(
                Diagnostic::warning(Code::LossyGreedy, span, message)
                    .here(format!("`{}` takes it even where what follows needs it", node.name))
                    .note(format!("the rules allow this, but the parser refuses it: {}", sentence(grammar, &lost)))
                    .help("write `#[lookahead]` in its place, or mark the rule `#[allow(lossy_greedy)]`"),
            );
            if node.greedy_for_all.is_some() {
                break;
            }
        }
    }
}

/// An input that starts like the example, and that the rules allow but the automaton refuses.
pub fn lost_input(
    draft: &Draft,
    predictor: &Predictor,
    example: &[TokenId],
    work: usize,
) -> Option<Vec<TokenId>> {
    let mut search = Search::new(&draft.grammar, &draft.factored.sets, work).ignoring_greedy();
    let limit = predictor.work() + work;
    search.find(example, |input, derivations| {
        let allowance = limit.checked_sub(predictor.work())?;
        let is_lost = !derivations.is_empty() && !predictor.accepts(input, allowance)?;
        is_lost.then(|| input.to_vec())
    })
}
