//! Whether a parser can be made, and what is rewritten for it.

use serde::Serialize;

use super::printable;
use crate::inspect::table::Table;
use crate::transform::{Rewrite, RewriteKind};

pub struct Verdict<'a> {
    /// Of the grammar as written, unless errors have left gaps in it.
    pub table: Option<&'a Table<'a>>,
    /// If a parser can be made.
    pub rewrites: Option<&'a [Rewrite]>,
}

#[derive(Serialize)]
struct VerdictJson<'a> {
    ok: bool,
    ll1: bool,
    rewrites: Vec<RewriteJson<'a>>,
}

#[derive(Serialize)]
struct RewriteJson<'a> {
    rule: &'a str,
    kind: &'static str,
}

/// Each kind of rewrite, with its name in JSON and its wording.
const REWRITES: [(RewriteKind, &str, &str); 5] = [
    (RewriteKind::Useless, "useless", "useless rules left out"),
    (RewriteKind::Precedence, "precedence", "precedence applied"),
    (
        RewriteKind::LeftRecursion,
        "left-recursion",
        "left recursion removed",
    ),
    (
        RewriteKind::Factored,
        "left-factor",
        "shared prefixes factored",
    ),
    (RewriteKind::ReadsAhead, "lookahead", "reading ahead"),
];

impl Verdict<'_> {
    pub fn text(&self, file: &str) -> String {
        let state = match (self.table.map(Table::is_ll1), self.rewrites.is_some()) {
            (Some(true), true) => "is LL(1) as written, and a parser can be made",
            (Some(false), true) => "is not LL(1) as written, but a parser can be made",
            (Some(false), false) => "is not LL(1) as written, and no parser can be made",
            _ => "has errors, so no parser can be made",
        };
        let mut text = printable(&format!("{file} {state}.")) + "\n";
        for (kind, _, wording) in REWRITES {
            let rules = self.rules(kind).collect::<Vec<_>>().join(", ");
            text.extend(
                (!rules.is_empty()).then(|| format!("  {wording}: {}\n", printable(&rules))),
            );
        }
        let needs_greedy = self.rewrites.is_some() && self.table.is_some_and(Table::needs_greedy);
        text + if needs_greedy {
            "  conflicts settled by `greedy`\n"
        } else {
            ""
        }
    }

    pub fn json(&self) -> impl Serialize {
        let rewrites = REWRITES.into_iter().flat_map(|(kind, name, _)| {
            self.rules(kind)
                .map(move |rule| RewriteJson { rule, kind: name })
        });
        VerdictJson {
            ok: self.rewrites.is_some(),
            ll1: self.table.is_some_and(Table::is_ll1),
            rewrites: rewrites.collect(),
        }
    }

    fn rules(&self, kind: RewriteKind) -> impl Iterator<Item = &str> {
        self.table
            .zip(self.rewrites)
            .into_iter()
            .flat_map(move |(table, rewrites)| {
                let rewrites = rewrites.iter().filter(move |rewrite| rewrite.kind == kind);
                rewrites.map(|rewrite| &table.grammar.nodes[rewrite.node].name[..])
            })
    }
}
