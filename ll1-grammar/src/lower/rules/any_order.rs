//! `#[any_order]`. A rule for each set of items that have come lets the parser refuse a second one, or
//! miss a first, as exactly as any other token. For `a b? c*`:
//!
//! ```text
//! {}     -> a {a}   | b {b}   | c {}
//! {a}    ->           b {a b} | c {a}    | ε
//! {b}    -> a {a b}           | c {b}
//! {a b}  ->                     c {a b}  | ε
//! ```
//!
//! The values are collected in a tuple with an `Option` or a `Vec` for each item, which these rules pass
//! along. The actions that do so are Rust like the user's, so no back end knows of them.

use proc_macro2::TokenStream;
use quote::quote;

use super::{Lowered, Lowering};
use crate::base::diagnostic::{Code, Diagnostic, Span};
use crate::base::limits;
use crate::grammar::{Action, Production, Reduction, RuleId, Step, TypeId, UserAction};
use crate::lower::types;
use crate::syntax::ast::{Alternative, Expr, ExprKind};
use crate::syntax::rust::Rust;

/// An item of the alternative.
struct Member {
    /// What comes each time.
    expr: Expr,
    is_required: bool,
    repeats: bool,
    /// Its bit in a set of items that have come, or 0 if that makes no difference.
    bit: usize,
    /// If its value is used: its place in the tuple.
    slot: Option<usize>,
}

impl Member {
    fn new(expr: &Expr) -> Self {
        let (expr, is_required, repeats) = match &expr.kind {
            ExprKind::Optional(item) => (&**item, false, false),
            ExprKind::Repeat {
                item,
                separator: None,
                may_be_empty,
            } => (&**item, !may_be_empty, true),
            _ => (expr, true, false),
        };
        Self {
            expr: expr.clone(),
            is_required,
            repeats,
            bit: 0,
            slot: None,
        }
    }
}

impl Lowering<'_> {
    /// Like [`Self::sequence`], but all used values come as one.
    pub(super) fn any_order(
        &mut self,
        alternative: &Alternative,
        is_used: &[bool],
        steps: &mut Vec<Step>,
    ) -> Lowered<Vec<TypeId>> {
        let span = alternative.span;
        let members = self.members(alternative, is_used)?;
        let used: Vec<_> = members.iter().filter(|it| it.slot.is_some()).collect();
        let mut slots = Vec::new();
        for member in &used {
            let item = self.type_of(&member.expr)?;
            let container = if member.repeats { "Vec" } else { "Option" };
            slots.push(types::container(&mut self.grammar.types, container, item));
        }
        let all = types::gather(&mut self.grammar.types, &slots);
        let mut readers = Vec::new();
        for member in &members {
            readers.push(self.reader(member, all, used.len())?);
        }
        let start = self.subsets(alternative, &members, &readers, all)?;
        if used.is_empty() {
            steps.push(Step::call(start, span));
            return Ok(Vec::new());
        }

        let mut values = Vec::new();
        for (expr, _) in alternative
            .exprs()
            .zip(is_used)
            .filter(|(_, is_used)| **is_used)
        {
            values.push(self.type_of(expr)?);
        }
        let output = types::gather(&mut self.grammar.types, &values);
        let empty = tuple(used.iter().map(|member| match member.repeats {
            true => "ll1::rt::Vec::new()".into(),
            false => "ll1::rt::None".into(),
        }));
        let finished = tuple(used.iter().enumerate().map(|(slot, member)| match member {
            Member {
                is_required: true,
                repeats: false,
                ..
            } => format!("v{slot}.unwrap_or_else(|| ::core::unreachable!())"),
            _ => format!("v{slot}"),
        }));
        steps.extend([
            self.own_action(&[], all, &empty, span),
            Step::call(start, span),
            self.own_action(
                &[(variables(used.len(), None), all)],
                output,
                &finished,
                span,
            ),
        ]);
        Ok(vec![output])
    }

    fn members(&mut self, alternative: &Alternative, is_used: &[bool]) -> Lowered<Vec<Member>> {
        let mut members: Vec<_> = alternative.exprs().map(Member::new).collect();
        let used = members
            .iter_mut()
            .zip(is_used)
            .filter(|(_, is_used)| **is_used);
        for (slot, (member, _)) in used.enumerate() {
            member.slot = Some(slot);
        }
        let counted = members
            .iter_mut()
            .filter(|it| it.is_required || !it.repeats);
        for (index, member) in counted.enumerate() {
            if index == limits::UNORDERED {
                let message = format!(
                    "`any_order` takes no more than the limit of {index} items, beside those with `*`"
                );
                let help = "write some of them as `x*`, and let the action refuse a second one";
                return self
                    .fail(Diagnostic::error(Code::Limit, member.expr.span, message).help(help));
            }
            member.bit = 1 << index;
        }
        Ok(members)
    }

    /// A rule that reads a member once, and stores its value among `count` others.
    fn reader(&mut self, member: &Member, all: TypeId, count: usize) -> Lowered<RuleId> {
        let span = member.expr.span;
        let rule = self.loop_part(member.expr.to_string(), span, all)?;
        let mut steps = Vec::new();
        let item = self.append(&member.expr, member.slot.is_some(), &mut steps)?;
        if let Some(slot) = member.slot {
            let (pattern, store) = match member.repeats {
                true => (format!("mut v{slot}"), format!("v{slot}.push(item);")),
                false => ("_".into(), format!("let v{slot} = ll1::rt::Some(item);")),
            };
            let inputs = [
                (variables(count, Some((slot, &pattern))), all),
                ("item".into(), item),
            ];
            let body = format!("{store} {}", variables(count, None));
            steps.push(self.own_action(&inputs, all, &body, span));
        }
        self.set_bodies(rule, vec![steps]);
        Ok(rule)
    }

    /// Makes the rule for each set of members, and returns that for none.
    fn subsets(
        &mut self,
        alternative: &Alternative,
        members: &[Member],
        readers: &[RuleId],
        all: TypeId,
    ) -> Lowered<RuleId> {
        let bits = |is_wanted: fn(&&Member) -> bool| {
            members
                .iter()
                .filter(is_wanted)
                .map(|it| it.bit)
                .sum::<usize>()
        };
        let required = bits(|member| member.is_required);
        let name = format!("({alternative})");
        let mut rules = Vec::new();
        for _ in 0..=bits(|_| true) {
            rules.push(self.loop_part(name.clone(), alternative.span, all)?);
        }
        for (seen, &rule) in rules.iter().enumerate() {
            let mut productions = Vec::new();
            for (member, &reader) in members.iter().zip(readers) {
                if member.repeats || seen & member.bit == 0 {
                    let span = member.expr.span;
                    let steps = vec![
                        Step::call(reader, span),
                        Step::call(rules[seen | member.bit], span),
                    ];
                    productions.push(Production::new(steps, span));
                }
            }
            if seen & required == required {
                productions.push(Production::new(Vec::new(), alternative.span));
            }
            self.grammar.rules[rule].productions = productions;
        }
        Ok(rules[0])
    }

    /// A part that takes a value from its caller, and gives one of the same type.
    fn loop_part(&mut self, name: String, span: Span, ty: TypeId) -> Lowered<RuleId> {
        let rule = self.new_part(name, span, ty)?;
        self.grammar.rules[rule]
            .inputs
            .extend((ty != TypeId::UNIT).then_some(ty));
        Ok(rule)
    }

    /// Each input has its pattern.
    fn own_action(
        &mut self,
        inputs: &[(String, TypeId)],
        output: TypeId,
        body: &str,
        span: Span,
    ) -> Step {
        let rust = |text: String| Rust {
            tokens: text.parse().expect("our own code is valid"),
            text,
            span,
        };
        let action = Action::User(UserAction {
            body: rust(format!("{{ {body} }}")),
            bindings: inputs
                .iter()
                .map(|(pattern, _)| rust(pattern.clone()))
                .collect(),
            aliases: Vec::new(),
            may_fail: false,
            span: None,
            narrows_error: false,
        });
        Step::Reduce(self.grammar.reductions.push(Reduction {
            node: None,
            spares_single: false,
            action,
            inputs: inputs.iter().map(|&(_, ty)| ty).collect(),
            output,
            fallback: None,
            span,
        }))
    }
}

/// Makes one pattern of the bindings of an action, since their values come as one.
pub fn bind_together(bindings: &mut Vec<Rust>) {
    if let [first, _, ..] = &bindings[..] {
        let patterns: Vec<&TokenStream> = bindings.iter().map(|it| &it.tokens).collect();
        *bindings = vec![Rust {
            tokens: quote!((#(#patterns),*)),
            text: tuple(bindings.iter().map(|it| it.text.clone())),
            span: first.span,
        }];
    }
}

/// `(v0, v1)`, with something else in one slot if that is given.
fn variables(count: usize, other: Option<(usize, &str)>) -> String {
    tuple((0..count).map(|slot| match other {
        Some((at, text)) if at == slot => text.into(),
        _ => format!("v{slot}"),
    }))
}

/// As [`types::gather`] has it: one item is no tuple.
fn tuple(items: impl Iterator<Item = String>) -> String {
    match &items.collect::<Vec<_>>()[..] {
        [only] => only.clone(),
        items => format!("({})", items.join(", ")),
    }
}
