//! From `&x` and `!x` to a formula. Each part is given the formula for what comes after it, so
//! `!("let" "[" | "{")` becomes `Not(Any[Token("let", Token("[", true)), Token("{", true)])`.

use super::{Broken, Lowered, Lowering};
use crate::base::diagnostic::{Code, Diagnostic, Span};
use crate::base::ids::Id;
use crate::base::limits;
use crate::grammar::{Formula, Gap, Test, TestId, TokenId, TokenSet};
use crate::lower::instances;
use crate::lower::names::Meaning;
use crate::syntax::ast::{Alternative, Expr, ExprKind};

const HELP: &str =
    "a test is made of tokens, `EOF`, `ANY`, sequences, choices, and rules that are made of these";

/// One test, while it is read.
struct Reader<'l, 'a> {
    lowering: &'l mut Lowering<'a>,
    span: Span,
    /// How many parts have been made, and how many rules are open.
    work: usize,
    depth: usize,
}

impl Lowering<'_> {
    pub(super) fn test(&mut self, expr: &Expr) -> Lowered<TestId> {
        let mut reader = Reader {
            lowering: self,
            span: expr.span,
            work: 0,
            depth: 0,
        };
        let formula = reader.expr(expr, Formula::TRUE)?;
        if formula.length() > limits::TEST_LENGTH {
            return reader.too_long();
        }
        // Which text a token has, and what is skipped before it, is left open here.
        let grammar = &mut *self.grammar;
        let all_gaps = 0..1 << self.tested_skips.len();
        let may_hold = |&token: &TokenId| {
            all_gaps
                .clone()
                .any(|gap| formula.after(token, gap) != Formula::FALSE)
        };
        let mut next: TokenSet = grammar
            .any()
            .chain([TokenId::END])
            .filter(may_hold)
            .collect();
        let hosts: Vec<_> = next
            .iter()
            .filter_map(|token| grammar.tokens[token].serves_as)
            .collect();
        next.extend(hosts);
        next.extend(grammar.eof().filter(|_| next.contains(TokenId::END)));
        Ok(grammar.tests.push(Test { formula, next }))
    }
}

impl Reader<'_, '_> {
    /// That `expr` comes next, and that `rest` holds after it.
    fn expr(&mut self, expr: &Expr, rest: Formula) -> Lowered<Formula> {
        self.work += rest.size();
        if self.work > limits::TEST_SIZE || self.depth > limits::NESTING {
            return self.too_long();
        }
        if let Some(tokens) = self.tokens(expr) {
            return self.one_of(&tokens, rest);
        }
        match &expr.kind {
            ExprKind::Group(alternatives) => self.choice(alternatives, rest),
            ExprKind::Optional(item) => Ok(Formula::any([self.expr(item, rest.clone())?, rest])),
            ExprKind::Test { item, is_negated } => {
                let found = self.expr(item, Formula::TRUE)?;
                Ok(Formula::all([
                    if *is_negated { found.negated() } else { found },
                    rest,
                ]))
            }
            ExprKind::Repeat { .. } => self.refuse(expr.span, "a repetition"),
            ExprKind::Spanned(_) => self.refuse(expr.span, "`@`"),
            ExprKind::Literal(_) => Err(Broken),
            ExprKind::Name(name, arguments) => {
                let Some(Meaning::Rule(node)) = self.lowering.names.meaning(name) else {
                    return Err(Broken);
                };
                let rule = &self.lowering.file.rules[node.index()];
                if rule.parameters.len() != arguments.len() {
                    return Err(Broken);
                } else if rule.attributes.iter().any(|it| it.name.text == "when") {
                    return self.refuse(expr.span, "a rule with `when`");
                }
                self.depth += 1;
                let formula = self.choice(
                    &instances::substitute(&rule.alternatives, &rule.parameters, arguments),
                    rest,
                );
                self.depth -= 1;
                formula
            }
        }
    }

    /// What a single item names, unless that is a rule.
    fn tokens(&self, expr: &Expr) -> Option<TokenSet> {
        let Lowering { names, grammar, .. } = &*self.lowering;
        match &expr.kind {
            ExprKind::Literal(text) => names.literal(text).map(TokenSet::of),
            ExprKind::Name(name, _) => match names.meaning(name)? {
                Meaning::Token(token) => Some(TokenSet::of(token)),
                Meaning::Any => Some(grammar.any().collect()),
                Meaning::Rule(_) | Meaning::Fragment => None,
            },
            _ => None,
        }
    }

    fn choice(&mut self, alternatives: &[Alternative], rest: Formula) -> Lowered<Formula> {
        let mut singles = TokenSet::default();
        let mut ways = Vec::new();
        for alternative in alternatives {
            if let Some(name) = ["when", "any_order"]
                .into_iter()
                .find(|name| alternative.has_attribute(name))
            {
                return self.refuse(alternative.span, &format!("an alternative with `{name}`"));
            }
            match &alternative.items[..] {
                [only] if self.tokens(&only.expr).is_some() => {
                    singles.extend(self.tokens(&only.expr).iter().flat_map(TokenSet::iter))
                }
                items => ways.push(
                    items
                        .iter()
                        .try_rfold(rest.clone(), |rest, item| self.expr(&item.expr, rest))?,
                ),
            }
        }
        ways.push(self.one_of(&singles, rest)?);
        Ok(Formula::any(ways))
    }

    /// Skips and `EOF` are among the tokens, but leave the input where it is.
    fn one_of(&mut self, tokens: &TokenSet, rest: Formula) -> Lowered<Formula> {
        let grammar = &*self.lowering.grammar;
        let skips: TokenSet = tokens
            .iter()
            .filter(|&it| grammar.tokens[it].is_skip)
            .collect();
        let eof: TokenSet = grammar
            .eof()
            .into_iter()
            .filter(|&it| tokens.contains(it))
            .collect();
        let read = grammar.with_soft_keywords(&tokens.difference(&skips).difference(&eof));
        let mut ways = Vec::new();
        if !read.is_empty() {
            ways.push(Formula::Token(read, Box::new(rest.clone())));
        }
        if !eof.is_empty() {
            ways.push(Formula::all([Formula::End, rest.clone()]));
        }
        if !skips.is_empty() {
            ways.push(Formula::all([Formula::Skipped(self.bit_of(skips)?), rest]));
        }
        Ok(Formula::any(ways))
    }

    fn bit_of(&mut self, skips: TokenSet) -> Lowered<Gap> {
        let known = &mut self.lowering.tested_skips;
        let index = known
            .iter()
            .position(|it| *it == skips)
            .unwrap_or(known.len());
        if index == limits::TESTED_SKIPS {
            let message =
                format!("tests name more different sets of skips than the limit of {index}");
            let help = "join the skips that are tested alike into one";
            return self
                .lowering
                .fail(Diagnostic::error(Code::Limit, self.span, message).help(help));
        }
        for skip in skips.iter() {
            self.lowering.grammar.tokens[skip].gap |= 1 << index;
        }
        known.extend((index == known.len()).then_some(skips));
        Ok(1 << index)
    }

    fn refuse<T>(&mut self, span: Span, what: &str) -> Lowered<T> {
        let mut error = Diagnostic::error(
            Code::Syntax,
            self.span,
            format!("a test cannot have {what}"),
        );
        if !self.span.contains(span) {
            error = error.also(span, "it has this");
        }
        self.lowering.fail(error.help(HELP))
    }

    fn too_long<T>(&mut self) -> Lowered<T> {
        let message = format!(
            "this test is longer than the limit of {} tokens, or has too many choices",
            limits::TEST_LENGTH
        );
        let help = "test only how it starts; or leave the test out, and let `#[lookahead]` choose";
        self.lowering
            .fail(Diagnostic::error(Code::Limit, self.span, message).help(help))
    }
}
