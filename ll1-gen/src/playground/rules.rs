//! What `ll1 report` has about the rules, as HTML, and the steps that lead there.

use std::collections::BTreeSet;

use serde::Serialize;

use super::Outcome;
use super::version::Version;
use crate::base::diagnostic::Diagnostics;
use crate::grammar::Grammar;
use crate::inspect::show::{html, report, sets};
use crate::inspect::table::Table;
use crate::inspect::textbook::{Failure, Plain};

/// Bytes of HTML that a browser lays out without a stall.
const HTML_SIZE: usize = 1 << 20;

#[derive(Serialize)]
pub struct Sets {
    /// The name of each pass.
    passes: Vec<String>,
    html: String,
}

type Transform = fn(&mut Plain<'_>) -> Result<(), Failure>;

const TRANSFORMS: [(&str, Transform); 3] = [
    ("Without useless rules", |plain| plain.remove_useless()),
    ("Without left recursion", |plain| {
        plain.remove_left_recursion(&[])
    }),
    ("With common prefixes factored", |plain| {
        plain.factor();
        Ok(())
    }),
];

pub fn sets(grammar: &Grammar, pass: Option<usize>) -> Outcome<Sets> {
    let table = &shown(grammar)?;
    let passes = sets::Passes::new(table);
    let html = match pass.filter(|&pass| pass < passes.names().len()) {
        Some(pass) => passes.after(pass).html(),
        None => sets::first_and_follow(table).html() + &sets::select(table).html(),
    };
    Ok(Sets {
        passes: passes.names(),
        html: within_limit(html)?,
    })
}

pub fn table(grammar: &Grammar, synch: bool) -> Outcome<String> {
    within_limit(sets::wide_matrix(&shown(grammar)?, synch).html())
}

pub fn diagrams(version: &Version) -> Outcome<String> {
    let table = Table::new(version.fixed());
    within_limit(report::rules(&table) + &report::tokens(table.grammar))
}

/// The rules after each of the textbook's transforms, and after the generator's own if those are not enough.
pub fn transforms(version: &Version) -> Outcome<String> {
    let grammar = version.fixed();
    if !grammar.tests.is_empty() {
        return Err("The textbook notation has no tests such as `&x` and `!x`.".into());
    }
    let mut plain = Plain::new(grammar);
    let mut before = plain.to_bnf();
    let mut page = stage("As written", &before, None);
    for (title, transform) in TRANSFORMS {
        if let Err(failure) = transform(&mut plain) {
            let message = html(&failure.diagnostic(grammar).message);
            page += &format!("<h3>{title}</h3>\n<p class=\"bad\">{message}</p>\n");
            break;
        }
        let after = plain.to_bnf();
        page += &stage(title, &after, Some(&before));
        before = after;
    }
    if plain.is_predictive() {
        return within_limit(page + "<p class=\"good\">One token now makes each choice.</p>\n");
    }
    page += "<p class=\"bad\">One token does not yet make each choice.</p>\n";
    if let Some(own) = crate::transform::rewrite(grammar, &mut Diagnostics::default()) {
        let plain = Plain::of_automaton(&own.grammar, &own.automaton);
        page += &stage("As ll1 rewrites it", &plain.to_bnf(), None);
        page += "<p>ll1 also factors across rules. This notation cannot show precedence, \
                 <code>greedy</code> or reading ahead, which settle any choice that is left.</p>\n";
    }
    within_limit(page)
}

/// The lines that `before` lacks are marked.
fn stage(title: &str, rules: &str, before: Option<&str>) -> String {
    if before == Some(rules) {
        return format!("<h3>{title}</h3>\n<p class=\"faint\">Nothing changes.</p>\n");
    }
    let known: BTreeSet<_> = before.unwrap_or(rules).lines().collect();
    let lines = rules.lines().map(|line| match known.contains(line) {
        true => html(line) + "\n",
        false => format!("<mark>{}</mark>\n", html(line)),
    });
    format!(
        "<h3>{title}</h3>\n<pre>{}</pre>\n",
        String::from_iter(lines)
    )
}

const TOO_LARGE: &str = "This is too large for the page. The command `ll1` prints it.";

fn shown(grammar: &Grammar) -> Outcome<Table<'_>> {
    let table = Table::new(grammar);
    match report::sets_fit(&table) {
        true => Ok(table),
        false => Err(TOO_LARGE.into()),
    }
}

fn within_limit(html: String) -> Outcome<String> {
    match html.len() <= HTML_SIZE {
        true => Ok(html),
        false => Err(TOO_LARGE.into()),
    }
}
