//! `ll1 transform`

use serde::Serialize;

use super::args::{Format, Rewrite, Transform};
use super::console::{Console, Failure, Status};
use super::session::Session;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::grammar::{Grammar, RuleId};

use crate::inspect::table::Table;
use crate::inspect::textbook::Plain;
use crate::syntax::bnf::rule_name;

#[derive(Serialize)]
struct RulesJson<'a> {
    ok: bool,
    rules: Vec<ProductionJson<'a>>,
    text: String,
}

#[derive(Serialize)]
struct ProductionJson<'a> {
    rule: &'a str,
    symbols: &'a [String],
}

pub fn transform(args: &Transform, console: &mut Console<'_>) -> Result<Status, Failure> {
    let (mut session, written) = Session::open_fixed(&args.grammar, args.format == Format::Json)?;
    if !written.is_whole || session.diagnostics.has_errors() {
        return session.accept(None, console);
    }
    let grammar = &written.grammar;
    if let Some(rule) = grammar.rules.iter().find(|rule| rule.test().is_some()) {
        let error = Diagnostic::error(
            Code::Syntax,
            rule.span,
            "the textbook notation has no tests",
        );
        session
            .diagnostics
            .push(error.help("`ll1 sets` and `ll1 table` show a grammar with its tests"));
        return session.accept(None, console);
    }
    let mut plain = Plain::new(&written.grammar);
    let order = args
        .order
        .iter()
        .map(|name| rule_named(grammar, name))
        .collect::<Result<Vec<_>, _>>()?;
    let done = match args.only {
        Some(Rewrite::Useless) => plain.remove_useless(),
        Some(Rewrite::LeftRecursion) => plain.remove_left_recursion(&order),
        Some(Rewrite::LeftFactor) => {
            plain.factor();
            Ok(())
        }
        None => plain.rewrite(&order),
    };
    let may_rewrite = || !grammar.is_strict || Table::new(grammar).is_predictive();
    if args.only.is_some() || done.is_ok() && plain.is_predictive() && may_rewrite() {
        let done = done.map_err(|failure| session.diagnostics.push(failure.diagnostic(grammar)));
        session.accept(done.ok(), console)?;
        return print(&plain, true, &mut session, console);
    }

    // The generator's own rewriting goes further than the textbook's, and can say what is in the way.
    match crate::transform::rewrite(grammar, &mut session.diagnostics) {
        Some(rewritten) => {
            session.accept(Some(()), console)?;
            let plain = Plain::of_automaton(&rewritten.grammar, &rewritten.automaton);
            let has_forks = !rewritten.forks.is_empty();
            let may_read_ahead = grammar.rules.ids().any(|rule| grammar.reads_ahead(rule));
            let status = print(&plain, !has_forks || may_read_ahead, &mut session, console)?;
            if !session.is_json && !plain.is_predictive() {
                console.remark("note", match has_forks {
                    true => "where alternatives start alike, the parser reads ahead: use these rules with `--lookahead`",
                    false => "the notation cannot show precedence and `greedy`: where a rule can end or go on, it goes on",
                });
            }
            Ok(status)
        }
        None if done.is_ok() => print(&plain, false, &mut session, console),
        None => session.accept(None, console),
    }
}

fn rule_named(grammar: &Grammar, name: &str) -> Result<RuleId, Failure> {
    let spelling = rule_name(name.trim());
    let rule = grammar
        .rules
        .entries()
        .find(|(_, rule)| rule.is_named() && rule.name == spelling);
    rule.map(|(id, _)| id).ok_or_else(|| {
        Failure::Trouble(format!(
            "`{name}` in `--order` names no rule of the grammar"
        ))
    })
}

fn print(
    plain: &Plain<'_>,
    is_ok: bool,
    session: &mut Session,
    console: &mut Console<'_>,
) -> Result<Status, Failure> {
    if session.is_json {
        let productions = plain.productions();
        let rules = productions
            .iter()
            .map(|(rule, symbols)| ProductionJson { rule, symbols });
        let result = RulesJson {
            ok: is_ok,
            rules: rules.collect(),
            text: plain.to_bnf(),
        };
        session.print_json(result, console)?;
    } else {
        console.print(plain.to_bnf())?;
        let diagnostics = session.take_diagnostics()?;
        session.show(&diagnostics, console);
    }
    Ok(Status::of(is_ok))
}
