//! `#[recover]` on a token: its value where recovery has put it in.

use super::Lowering;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::grammar::Reduction;
use crate::lower::names::{Meaning, report_repeats};
use crate::syntax::ast::Argument;

impl Lowering<'_> {
    pub(super) fn fallbacks_of_tokens(&mut self) {
        let file = self.file;
        let own = file
            .tokens
            .iter()
            .filter(|it| !it.is_skip)
            .map(|it| (&it.name, &it.attributes));
        let external = file
            .externs
            .iter()
            .flat_map(|it| &it.tokens)
            .map(|it| (&it.name, &it.attributes));
        // An action is lowered as part of some rule.
        for (name, attributes) in own.chain(external).filter(|_| !file.rules.is_empty()) {
            let all = attributes.iter().filter(|it| it.name.text == "recover");
            report_repeats(
                all.clone().map(|it| ("`recover`".into(), it.span)),
                self.diagnostics,
            );
            let Some(attribute) = all.clone().next() else {
                continue;
            };
            let (Some(name), [Argument::Rust(body)]) = (name, &attribute.arguments[..]) else {
                let message = "`recover` needs a token with a name, and a value for it";
                let help = "write it like `#[recover(\"?\")] token NAME = …;`";
                self.diagnostics
                    .push(Diagnostic::error(Code::Attribute, attribute.span, message).help(help));
                continue;
            };
            if let Some(Meaning::Token(token)) = self.names.meaning(&name.text) {
                let reduction = Reduction {
                    node: None,
                    spares_single: false,
                    action: self.code(body, Vec::new()),
                    inputs: Vec::new(),
                    output: self.grammar.tokens[token].ty,
                    fallback: None,
                    span: body.span,
                };
                self.grammar.tokens[token].fallback = Some(self.grammar.reductions.push(reduction));
            }
        }
    }
}
