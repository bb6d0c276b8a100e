//! A plan as the runtime's `Grammar`, borrowed rather than printed, to parse without compiling.

use ll1_runtime::v1 as rt;

use super::machine::Machine;
use crate::base::ids::IdVec;
use crate::grammar::{Grammar, Token, TokenId, TokenSet};
use crate::lexer::Lexer;

/// Lends the tokens and the lexer. They are enough to cut an input into tokens, for any grammar.
pub fn with_tokens<R>(
    grammar: &Grammar,
    lexer: &Lexer,
    f: impl FnOnce(&rt::Grammar<'_>) -> R,
) -> R {
    lend_tokens(grammar, lexer, |tables| f(&tables))
}

/// Lends all that trees and errors need.
pub fn with_parser<R>(
    grammar: &Grammar,
    lexer: &Lexer,
    machine: &Machine,
    f: impl FnOnce(&rt::Grammar<'_>) -> R,
) -> R {
    let rules: Vec<_> = grammar
        .node_kinds()
        .map(|node| grammar.nodes[node].name.as_str())
        .collect();
    let labels: Vec<_> = machine
        .labels
        .iter()
        .map(|label| rt::Label {
            text: &label.text,
            first: rt::Halves::new(&label.first),
            includes: label.includes,
        })
        .collect();
    let fallbacks: Vec<_> = machine
        .fallbacks
        .iter()
        .map(|sentence| rt::Halves::new(sentence))
        .collect();
    let mistakes: Vec<_> = grammar.mistakes().collect();
    let cells = rt::Words::new(&machine.cells);
    let predictions = machine.predictions.bytes();
    let code = rt::Words::new(&machine.code);
    lend_tokens(grammar, lexer, |tables| {
        super::with_namings(grammar, |names| {
            f(&rt::Grammar {
                names,
                rules: &rules,
                labels: &labels,
                cells,
                code,
                contexts: rt::Halves::new(&machine.contexts),
                verdicts: &machine.verdicts,
                functions: rt::Halves::new(&machine.functions),
                function_places: rt::Words::new(&machine.function_places),
                predictions: rt::Words::new(&predictions),
                forks: rt::Forks::FOLLOWED,
                fallbacks: &fallbacks,
                mistakes: match mistakes.is_empty() {
                    true => rt::Mistakes::NONE,
                    false => rt::Mistakes::new(&mistakes),
                },
                starts: rt::Halves::new(&machine.starts),
                ..tables
            })
        })
    })
}

fn lend_tokens<R>(grammar: &Grammar, lexer: &Lexer, f: impl FnOnce(rt::Grammar<'_>) -> R) -> R {
    let brackets = grammar.layout.iter().flat_map(|layout| &layout.brackets);
    let (openers, closers): (Vec<_>, Vec<_>) = brackets
        .map(|[open, close]| (open.kind(), close.kind()))
        .unzip();
    let layout = grammar.layout.as_ref().map(|layout| {
        let [newline, indent, dedent] =
            [layout.newline, layout.indent, layout.dedent].map(TokenId::kind);
        rt::Layout {
            newline,
            indent,
            dedent,
            openers: &openers,
            closers: &closers,
            ..rt::Layout::EMPTY
        }
    });
    let predecessors = grammar.tokens.map(|token| {
        let after = token.after.iter().flat_map(TokenSet::iter);
        after.map(TokenId::kind).collect::<Vec<_>>()
    });
    let precondition = |(id, token): (TokenId, &Token)| rt::Precondition {
        after: &predecessors[id],
        flags: token.when.flags,
        on: token.when.on,
    };
    let preconditions: IdVec<TokenId, _> = grammar.tokens.entries().map(precondition).collect();
    lexer.with_runtime(|lexer| {
        let tokens: Vec<_> = grammar
            .tokens
            .entries()
            .map(|(id, token)| rt::TokenInfo {
                precondition: token.has_precondition().then(|| &preconditions[id]),
                gap: grammar.gap_of(id),
                ..info(token, lexer.closers[id].as_ref(), &lexer.captures[id])
            })
            .collect();
        f(rt::Grammar {
            tokens: &tokens,
            modes: lexer.modes,
            guards: lexer.guards,
            layout,
            has_contextual: grammar.has_contextual(),
            has_preconditions: grammar.has_preconditions(),
            flags: grammar.default_flags(),
            max_depth: grammar.max_depth,
            ..rt::Grammar::EMPTY
        })
    })
}

fn info<'a>(
    token: &'a Token,
    closer: Option<&'a rt::Closer<'a>>,
    captures: &'a [rt::Capture<'a>],
) -> rt::TokenInfo<'a> {
    rt::TokenInfo {
        name: &token.name,
        label: token.label.as_deref(),
        literal: token.literal(),
        skip: token.is_skip,
        serves_as: token.serves_as.map(TokenId::kind),
        pop: token.pop,
        push: token.push.map(|mode| mode as u16),
        closer,
        captures,
        joins: token.joins,
        contextual: token.contextual.map_or(0, |bit| 1 << bit),
        ..rt::TokenInfo::EMPTY
    }
}
