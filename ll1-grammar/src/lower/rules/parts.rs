//! Expands groups, options, repetitions and `@x` into rules. One whose value nobody uses gets no
//! reduction, so that factoring is free to regroup it.

use super::{Broken, Lowered, Lowering};
use crate::base::diagnostic::{Code, Diagnostic, Span};
use crate::base::ids::Id;
use crate::base::limits;
use crate::grammar::{
    Action, Origin, Place, Production, Reduction, Rule, RuleId, Setting, Step, Symbol, TypeId,
};
use crate::lower::attributes::Attributes;
use crate::lower::flags::Marks;
use crate::lower::habits;
use crate::lower::names::Meaning;
use crate::syntax::ast::{Alternative, Expr, ExprKind};
use crate::syntax::habits::COUNT_HELP;

/// How much of a part's spelling serves as the name of its rule.
const MAX_NAME: usize = 120;

impl Lowering<'_> {
    /// The token or written rule that a literal or a name stands for.
    pub(super) fn symbol(&mut self, expr: &Expr) -> Lowered<Symbol> {
        match &expr.kind {
            ExprKind::Literal(text) => self.names.literal(text).map(Symbol::Token).ok_or(Broken),
            ExprKind::Name(name, arguments) => match self.names.meaning(name).ok_or(Broken)? {
                Meaning::Token(token) if self.grammar.tokens[token].is_skip => {
                    let message = format!("`{name}` is skipped, so no rule can match it");
                    let help = format!(
                        "declare it with `token`, not `skip`; or test for it with `&{name}` or `!{name}`"
                    );
                    self.fail(Diagnostic::error(Code::Undefined, expr.span, message).help(help))
                }
                Meaning::Token(token) => Ok(Symbol::Token(token)),
                Meaning::Fragment | Meaning::Any => Err(Broken),
                Meaning::Rule(node)
                    if self.file.rules[node.index()].parameters.len() != arguments.len() =>
                {
                    Err(Broken)
                }
                Meaning::Rule(node) => self
                    .instance(node, &expr.to_string(), arguments, expr.span)
                    .map(Symbol::Rule),
            },
            _ => Err(Broken),
        }
    }

    /// A choice among all tokens. Those of an `extern` lexer differ in type, so there it has no value.
    fn any(&mut self, span: Span, is_used: bool) -> Lowered<RuleId> {
        let output = if is_used {
            self.type_of_any()
        } else {
            TypeId::UNIT
        };
        let rule = self.new_part("ANY".into(), span, output)?;
        let body = |token| {
            let is_dropped = self.grammar.tokens[token].ty != output;
            let read = Step::Read(Symbol::Token(token), Place(span));
            [read]
                .into_iter()
                .chain(is_dropped.then_some(Step::Drop))
                .collect()
        };
        let bodies = self.grammar.any().map(body).collect();
        self.set_bodies(rule, bodies);
        Ok(rule)
    }

    pub(super) fn is_any(&self, expr: &Expr) -> bool {
        matches!(&expr.kind, ExprKind::Name(name, _) if self.names.meaning(name) == Some(Meaning::Any))
    }

    pub(super) fn type_of_any(&self) -> TypeId {
        match self.grammar.extern_type {
            Some(_) => TypeId::UNIT,
            None => TypeId::TEXT,
        }
    }

    /// Appends the steps that read `expr`, and returns the type that they leave: `()` unless `is_used`.
    pub(super) fn append(
        &mut self,
        expr: &Expr,
        is_used: bool,
        steps: &mut Vec<Step>,
    ) -> Lowered<TypeId> {
        let symbol = match &expr.kind {
            _ if self.is_any(expr) => Symbol::Rule(self.any(expr.span, is_used)?),
            ExprKind::Literal(_) | ExprKind::Name(..) => self.symbol(expr)?,
            ExprKind::Spanned(item) if !is_used => return self.append(item, false, steps),
            _ => Symbol::Rule(self.part(expr, is_used)?),
        };
        let ty = self.grammar.type_of(symbol);
        steps.push(Step::Read(symbol, Place(expr.span)));
        steps.extend((!is_used && ty != TypeId::UNIT).then_some(Step::Drop));
        Ok(if is_used { ty } else { TypeId::UNIT })
    }

    fn part(&mut self, expr: &Expr, is_used: bool) -> Lowered<RuleId> {
        let output = if is_used {
            self.type_of(expr)?
        } else {
            TypeId::UNIT
        };
        let rule = self.new_part(expr.to_string(), expr.span, output)?;
        let mut first = Vec::new();
        let bodies = match &expr.kind {
            ExprKind::Group(alternatives) => {
                let productions: Vec<_> = alternatives
                    .iter()
                    .enumerate()
                    .map(|(index, alternative)| {
                        let marks = self.attributes_in_group(alternative);
                        self.mark(rule, index, Some(marks), alternative.span);
                        self.in_group(alternative, is_used, output)
                    })
                    .collect();
                self.grammar.rules[rule].productions =
                    productions.into_iter().collect::<Lowered<_>>()?;
                return Ok(rule);
            }
            ExprKind::Spanned(item) => {
                first.push(Step::Begin);
                let item = self.append(item, true, &mut first)?;
                first.extend(
                    self.reduce(Action::Spanned, &[item], output)
                        .into_iter()
                        .chain([Step::End]),
                );
                vec![first]
            }
            ExprKind::Test { .. } => vec![vec![Step::Test(self.test(expr)?)]],
            ExprKind::Optional(item) => {
                let item = self.append(item, is_used, &mut first)?;
                first.extend(self.reduce(Action::Some, &[item], output));
                vec![
                    first,
                    Vec::from_iter(self.reduce(Action::None, &[], output)),
                ]
            }
            ExprKind::Repeat {
                item,
                separator,
                may_be_empty,
            } => self.repetition(rule, item, separator.as_deref(), *may_be_empty)?,
            ExprKind::Literal(_) | ExprKind::Name(..) => return Err(Broken),
        };
        self.set_bodies(rule, bodies);
        Ok(rule)
    }

    /// `x ** s` is `x first rest | empty`, with the loop `rest = s x next rest | ε`. The list is made
    /// only after its first item, so that no reduction stands in the way of factoring that item out.
    fn repetition(
        &mut self,
        rule: RuleId,
        item: &Expr,
        separator: Option<&Expr>,
        may_be_empty: bool,
    ) -> Lowered<Vec<Vec<Step>>> {
        let Rule { output, span, .. } = self.grammar.rules[rule];
        let is_used = output != TypeId::UNIT;
        let mut first = Vec::new();
        let mut again = Vec::new();
        let item_type = self.append(item, is_used, &mut first)?;
        let is_plain_star = may_be_empty && separator.is_none();
        if is_plain_star && !is_used {
            first.push(Step::call(rule, span));
            return Ok(vec![first, Vec::new()]);
        }

        let rest = self.new_part(format!("{}'", self.grammar.rules[rule].name), span, output)?;
        self.grammar.rules[rest]
            .inputs
            .extend(is_used.then_some(output));
        if let Some(separator) = separator {
            self.append(separator, false, &mut again)?;
        }
        again.extend(&first);
        again.extend(
            self.reduce(Action::NextItem, &[output, item_type], output)
                .into_iter()
                .chain([Step::call(rest, span)]),
        );
        self.set_bodies(rest, vec![again, Vec::new()]);

        first.extend(
            self.reduce(Action::FirstItem, &[item_type], output)
                .into_iter()
                .chain([Step::call(rest, span)]),
        );
        let empty = self.reduce(Action::EmptyList, &[], output);
        if let (true, Some(Step::Reduce(empty))) = (is_plain_star, empty) {
            self.grammar.rules[rule].origin = Origin::List(empty, rest);
        }
        Ok([first]
            .into_iter()
            .chain(may_be_empty.then(|| Vec::from_iter(empty)))
            .collect::<Vec<_>>())
    }

    fn attributes_in_group(&mut self, alternative: &Alternative) -> Marks {
        let mut attributes = Attributes::new(
            &alternative.attributes,
            "an alternative inside a group",
            &["when", "with", "any_order", "mistake"],
            alternative.span,
            self.diagnostics,
        );
        attributes.flag("any_order");
        attributes.mistake();
        Marks::read(&mut attributes, self.grammar)
    }

    fn in_group(
        &mut self,
        alternative: &Alternative,
        is_used: bool,
        output: TypeId,
    ) -> Lowered<Production> {
        let binding = alternative
            .items
            .iter()
            .filter(|item| !item.is_dropped())
            .find_map(|item| item.binding.as_ref())
            .filter(|_| self.grammar.views.is_none())
            .map(|pattern| ("a binding", pattern.span));
        let action = alternative
            .action
            .as_ref()
            .map(|body| ("an action", body.span));
        if let Some((what, span)) = action.or(binding) {
            let help = match alternative
                .action
                .as_ref()
                .filter(|body| habits::is_count(body))
            {
                Some(_) => {
                    &format!("make the group a rule of its own; or, for a count, {COUNT_HELP}")
                }
                None => {
                    "bind the whole group, as in `(a, b):(x y)`, with `_:z` in it for what you do not want; \
                    or make it a rule of its own"
                }
            };
            return self.fail(
                Diagnostic::error(
                    Code::Syntax,
                    span,
                    format!("{what} cannot stand inside a group"),
                )
                .help(help),
            );
        }
        let is_used = self.default_items(alternative, is_used.then_some(output), true)?;
        let mut steps = Vec::new();
        let inputs = self.sequence(alternative, &is_used, &mut steps)?;
        if let Some(mistake) = self.mistake(alternative) {
            steps = [&[Step::Begin], &steps[..], &[mistake, Step::End]].concat();
        }
        if let action @ Action::Gather =
            self.default_action(&inputs, output, alternative.span, None)
        {
            steps.push(Step::Reduce(self.shared_reduction(
                action,
                &inputs,
                output,
                alternative.span,
            )));
        }
        Ok(Production::new(steps, alternative.span))
    }

    pub(super) fn new_part(
        &mut self,
        mut name: String,
        span: Span,
        output: TypeId,
    ) -> Lowered<RuleId> {
        if self.grammar.rules.len() >= limits::RULES {
            self.queue.clear();
            let message = format!(
                "the grammar has more rules, groups and repetitions than the limit of {}",
                limits::RULES
            );
            return self.fail(
                Diagnostic::error(Code::Limit, self.grammar.nodes[self.owner].span, message)
                    .help("split it into several grammars"),
            );
        }
        if let Some((cut, _)) = name.char_indices().nth(MAX_NAME) {
            name.replace_range(cut.., "…");
        }
        let productions = Vec::new();
        let inputs = Vec::new();
        Ok(self.grammar.rules.push(Rule {
            name,
            owner: self.owner,
            origin: Origin::Part,
            setting: Setting::default(),
            span,
            productions,
            inputs,
            output,
            fallback: None,
            label: None,
        }))
    }

    pub(super) fn set_bodies(&mut self, rule: RuleId, bodies: Vec<Vec<Step>>) {
        let rule = &mut self.grammar.rules[rule];
        rule.productions = bodies
            .into_iter()
            .map(|steps| Production::new(steps, rule.span))
            .collect();
    }

    /// The step that makes `output`, unless nobody uses it.
    fn reduce(&mut self, action: Action, inputs: &[TypeId], output: TypeId) -> Option<Step> {
        (output != TypeId::UNIT)
            .then(|| Step::Reduce(self.shared_reduction(action, inputs, output, Span::default())))
    }

    fn shared_reduction(
        &mut self,
        action: Action,
        inputs: &[TypeId],
        output: TypeId,
        span: Span,
    ) -> crate::grammar::ReductionId {
        let key = (std::mem::discriminant(&action), inputs.to_vec(), output);
        let reduction = Reduction {
            node: None,
            spares_single: false,
            action,
            inputs: inputs.to_vec(),
            output,
            fallback: None,
            span,
        };
        *self
            .shared_reductions
            .entry(key)
            .or_insert_with(|| self.grammar.reductions.push(reduction))
    }
}
