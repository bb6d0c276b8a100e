//! The type of an item, and the value of an alternative without an action.

use super::{Broken, Lowered, Lowering};
use crate::base::diagnostic::{Code, Diagnostic, Span};
use crate::base::limits;
use crate::grammar::{Action, RuleId, TypeId};
use crate::lower::types;
use crate::syntax::ast::{self, Alternative, Expr, ExprKind, Item};
use crate::syntax::rust::substitute;

impl Lowering<'_> {
    pub(super) fn type_of(&mut self, expr: &Expr) -> Lowered<TypeId> {
        let (container, item) = match &expr.kind {
            _ if self.is_any(expr) => return Ok(self.type_of_any()),
            ExprKind::Literal(_) | ExprKind::Name(..) => {
                return self.symbol(expr).map(|symbol| self.grammar.type_of(symbol));
            }
            ExprKind::Group(alternatives) => {
                let typed = self.default_types(&alternatives[0], true)?;
                let items: Vec<_> = typed.into_iter().flatten().collect();
                self.check_spelling(&items, expr.span)?;
                return Ok(types::gather(&mut self.grammar.types, &items));
            }
            ExprKind::Test { .. } => return Ok(TypeId::UNIT),
            ExprKind::Optional(item) => ("Option", item),
            ExprKind::Repeat { item, .. } => ("Vec", item),
            ExprKind::Spanned(item) => ("Spanned", item),
        };
        let item = self.type_of(item)?;
        Ok(types::container(&mut self.grammar.types, container, item))
    }

    /// The rule's type, in which a parameter stands for the type of its argument.
    pub(super) fn instance_type(
        &mut self,
        rule: &ast::Rule,
        arguments: &[Expr],
    ) -> Lowered<TypeId> {
        let Some(ty) = &rule.ty else {
            return Ok(TypeId::UNIT);
        };
        let mut known = Vec::new();
        for (parameter, argument) in rule
            .parameters
            .iter()
            .zip(arguments)
            .filter(|(parameter, _)| ty.mention(&parameter.text).is_some())
        {
            let argument_type = self.type_of(argument)?;
            self.check_spelling(
                &vec![argument_type; ty.text.matches(&parameter.text).count()],
                argument.span,
            )?;
            known.push((
                &parameter.text,
                self.grammar.types.all[argument_type].tokens.clone(),
            ));
        }
        let replacement = |name: &str| {
            known
                .iter()
                .find(|(parameter, _)| *parameter == name)
                .map(|(_, tokens)| tokens.clone())
        };
        Ok(types::written(
            &mut self.grammar.types,
            substitute(ty.tokens.clone(), &replacement),
        ))
    }

    /// Which items make up the value of an alternative without an action, which is of the type `wanted`.
    /// `is_in_group` says whether it is an alternative of a group, or else of a rule.
    pub(super) fn default_items(
        &mut self,
        alternative: &Alternative,
        wanted: Option<TypeId>,
        is_in_group: bool,
    ) -> Lowered<Vec<bool>> {
        let Some(wanted) = wanted else {
            return Ok(vec![false; alternative.items.len()]);
        };
        let drops = is_in_group || !self.needs_dropped_items(alternative, wanted)?;
        let types = self.default_types(alternative, drops)?;
        Ok(types.iter().map(Option::is_some).collect::<Vec<_>>())
    }

    /// A rule may count `_:x` towards its value, as in `pair: (A, B) = _:a b`, where its type says so.
    fn needs_dropped_items(&mut self, alternative: &Alternative, wanted: TypeId) -> Lowered<bool> {
        let mut type_if = |drops| {
            let items = self.default_types(alternative, drops)?;
            let items: Vec<_> = items.into_iter().flatten().collect();
            Ok(types::gather(&mut self.grammar.types, &items))
        };
        let without = type_if(true)?;
        let with = type_if(false)?;
        let types = &self.grammar.types.all;
        Ok(without != wanted && !types::differ(&types[with].shape, &types[wanted].shape))
    }

    /// For each item its type, or `None` for a `()`, a literal that is not alone, and if `drops` for `_:x`.
    fn default_types(
        &mut self,
        alternative: &Alternative,
        drops: bool,
    ) -> Lowered<Vec<Option<TypeId>>> {
        let type_of = |item: &Item| {
            let is_literal = matches!(item.expr.kind, ExprKind::Literal(_));
            if is_literal && alternative.exprs_read().nth(1).is_some() || drops && item.is_dropped()
            {
                return Ok(None);
            }
            Ok(Some(self.type_of(&item.expr)?).filter(|&ty| ty != TypeId::UNIT))
        };
        alternative.items.iter().map(type_of).collect()
    }

    /// How the inputs become a value of the type `wanted`, which is that of `rule` or else of a group.
    pub(super) fn default_action(
        &mut self,
        inputs: &[TypeId],
        wanted: TypeId,
        span: Span,
        rule: Option<RuleId>,
    ) -> Action {
        let found = types::gather(&mut self.grammar.types, inputs);
        let types = &self.grammar.types;
        if found == wanted && inputs.len() <= 1 {
            return Action::Pass;
        } else if types::differ(&types.all[found].shape, &types.all[wanted].shape)
            // Each instance of a rule would repeat the error, with other types.
            && self.mistyped.insert(span)
        {
            let found = types.name(found);
            let wanted = types.name(wanted);
            let error = match rule.map(|rule| &self.grammar.rules[rule]) {
                Some(rule) => Diagnostic::error(
                    Code::Type,
                    span,
                    format!("this alternative's value is `{found}`, but `{}` has the type `{wanted}`", rule.name),
                )
                .help(match found.contains('(') && found != "()" {
                    true => "leave an item out with `_:item`, in a group too, or add an action: `{ … }`",
                    false => "add an action that makes the value: `{ … }`",
                }),
                None => Diagnostic::error(
                    Code::Type,
                    span,
                    format!("this alternative's value is `{found}`, but the group's first has `{wanted}`"),
                )
                .help("make the group a rule of its own, with a type and actions"),
            };
            self.diagnostics.push(
                error.note("without an action, the value is made of the items other than literals"),
            );
        }
        Action::Gather
    }

    /// Types that hold each other twice double in size at each level.
    fn check_spelling(&mut self, parts: &[TypeId], span: Span) -> Result<(), Broken> {
        if parts
            .iter()
            .map(|&part| self.grammar.types.all[part].text.len())
            .sum::<usize>()
            <= limits::SPELLING
        {
            return Ok(());
        }
        let message = format!(
            "the type of this is longer than the limit of {} characters",
            limits::SPELLING
        );
        self.fail(
            Diagnostic::error(Code::Limit, span, message)
                .help("make it a rule of its own, with a type and an action"),
        )
    }
}
