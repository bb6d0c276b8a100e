//! Turns each written rule, and each instance of one with parameters, into productions.

mod any_order;
mod fallbacks;
mod parts;
mod test;
mod typing;

use std::collections::{BTreeSet, HashMap, VecDeque};
use std::mem::Discriminant;

use super::attributes::Attributes;
use super::flags::{Marked, Marks};
use super::names::{Meaning, Names};
use super::views::{self, Instance};
use super::{Header, instances};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Span};
use crate::base::ids::{Id, IdVec};
use crate::base::limits;
use crate::grammar::{
    Action, Associativity, Grammar, Inline, NodeId, Origin, Precedence, Production, Reduction,
    ReductionId, Rule, RuleId, Setting, Step, TokenSet, TypeId, UserAction,
};
use crate::syntax::ast::{Alternative, Argument, Expr, File, Item, Name};
use crate::syntax::rust::Rust;

/// Lowering cannot go on with this alternative. The cause has been reported.
struct Broken;

type Lowered<T> = Result<T, Broken>;

struct Lowering<'a> {
    file: &'a File,
    names: &'a Names<'a>,
    grammar: &'a mut Grammar,
    diagnostics: &'a mut Diagnostics,
    /// Each written rule and instance, by its spelling.
    instances: HashMap<String, RuleId>,
    /// Those whose productions are still to be made, with their arguments.
    queue: VecDeque<(RuleId, Vec<Expr>)>,
    /// Reductions that build lists and options are shared, so that `x* a | x* b` agree on them.
    shared_reductions: HashMap<(Discriminant<Action>, Vec<TypeId>, TypeId), ReductionId>,
    /// The rule being lowered.
    owner: NodeId,
    /// Its arguments, if it is an instance.
    arguments: Vec<Expr>,
    /// The expressions that instances have added.
    expansion: usize,
    /// The alternatives whose values are reported to have the wrong type.
    mistyped: BTreeSet<Span>,
    marked: Marked,
    /// The sets of skips that tests name. Each has its bit in a gap.
    tested_skips: Vec<TokenSet>,
}

/// Returns `None` unless every alternative could be lowered.
pub fn expand(
    file: &File,
    grammar: &mut Grammar,
    names: &Names<'_>,
    headers: &IdVec<NodeId, Header<'_>>,
    entries: &[NodeId],
    diagnostics: &mut Diagnostics,
) -> Option<Marked> {
    let (instances, queue, shared_reductions) = Default::default();
    let mut lowering = Lowering {
        file,
        names,
        grammar,
        diagnostics,
        instances,
        queue,
        shared_reductions,
        owner: NodeId::new(0),
        arguments: Vec::new(),
        expansion: 0,
        mistyped: BTreeSet::new(),
        marked: Marked::new(),
        tested_skips: Vec::new(),
    };
    let mut is_whole = true;
    for (node, rule) in (0..).map(NodeId::new).zip(&file.rules) {
        if rule.parameters.is_empty() && names.meaning(&rule.name.text) == Some(Meaning::Rule(node))
        {
            is_whole &= lowering
                .instance(node, &rule.name.text, &[], rule.name.span)
                .is_ok();
        }
    }
    lowering.grammar.entries = entries
        .iter()
        .filter_map(|node| {
            lowering
                .instances
                .get(&file.rules[node.index()].name.text)
                .copied()
        })
        .collect();

    lowering.fallbacks_of_tokens();
    let mut viewed = Vec::new();
    while let Some((rule, arguments)) = lowering.queue.pop_front() {
        let alternatives = lowering.fill(rule, &arguments, headers);
        is_whole &= lowering.grammar.rules[rule].productions.len() == alternatives.len();
        if lowering.grammar.views.is_some() {
            let attributes = &file.rules[lowering.grammar.rules[rule].owner.index()].attributes;
            viewed.push(Instance {
                rule,
                attributes,
                alternatives,
            });
        }
    }
    let marked = lowering.marked;
    if grammar.views.is_some() {
        grammar.views = Some(views::declare(grammar, &viewed, names, diagnostics));
    }
    is_whole.then_some(marked)
}

impl Lowering<'_> {
    fn fail<T>(&mut self, diagnostic: Diagnostic) -> Lowered<T> {
        self.diagnostics.push(diagnostic);
        Err(Broken)
    }

    /// The rule for `node` with these arguments.
    fn instance(
        &mut self,
        node: NodeId,
        name: &str,
        arguments: &[Expr],
        used_at: Span,
    ) -> Lowered<RuleId> {
        if let Some(&rule) = self.instances.get(name) {
            return Ok(rule);
        }
        let written = &self.file.rules[node.index()];
        if !arguments.is_empty() {
            self.expansion += instances::size(&written.alternatives, arguments);
            let is_large = name.len() > limits::SPELLING
                || arguments
                    .iter()
                    .any(|argument| argument.depth() > limits::NESTING);
            if is_large
                || self.instances.len() > self.file.rules.len() + limits::INSTANCES
                || self.expansion > limits::STEPS
            {
                self.queue.clear();
                let message = format!(
                    "the instances of `{}` grow past the limit",
                    written.name.text
                );
                let help =
                    "a rule that passes itself a larger argument than it got expands without end";
                return self.fail(Diagnostic::error(Code::Limit, used_at, message).help(help));
            }
        }
        let output = self.instance_type(written, arguments)?;
        let productions = Vec::new();
        let inputs = Vec::new();
        let rule = Rule {
            name: name.into(),
            owner: node,
            origin: Origin::Written,
            setting: Setting::default(),
            span: written.name.span,
            productions,
            inputs,
            output,
            fallback: None,
            label: None,
        };
        let rule = self.grammar.rules.push(rule);
        self.instances.insert(name.into(), rule);
        self.queue.push_back((rule, arguments.to_vec()));
        Ok(rule)
    }

    /// Gives a rule a production for each alternative that can be lowered, and returns them all.
    fn fill(
        &mut self,
        rule: RuleId,
        arguments: &[Expr],
        headers: &IdVec<NodeId, Header<'_>>,
    ) -> Vec<Alternative> {
        (self.owner, self.arguments) = (self.grammar.rules[rule].owner, arguments.to_vec());
        let written = &self.file.rules[self.owner.index()];
        let header = &headers[self.owner];
        self.grammar.rules[rule].fallback = header.fallback.map(|body| {
            let action = self.code(body, Vec::new());
            let output = self.grammar.rules[rule].output;
            self.grammar.reductions.push(Reduction {
                node: None,
                spares_single: false,
                action,
                inputs: Vec::new(),
                output,
                fallback: None,
                span: body.span,
            })
        });
        let alternatives =
            instances::substitute(&written.alternatives, &written.parameters, arguments);
        let productions: Vec<_> = alternatives
            .iter()
            .enumerate()
            .filter_map(|(index, alternative)| {
                let (precedence, marks) = self.attributes(alternative);
                self.mark(rule, index, marks.within(header.marks), alternative.span);
                self.production(rule, alternative, precedence).ok()
            })
            .collect();
        self.grammar.rules[rule].productions = productions;
        alternatives
    }

    /// `marks` is `None` if those of the alternative contradict those of its rule.
    fn mark(&mut self, rule: RuleId, index: usize, marks: Option<Marks>, span: Span) {
        match marks {
            Some(marks) if marks == Marks::default() => {}
            Some(marks) => _ = self.marked.insert((rule, index), marks),
            None => {
                let message = "the flags of its rule never let this alternative be there";
                let help = "remove it, or move the rule's attribute to the other alternatives";
                self.diagnostics
                    .push(Diagnostic::error(Code::Attribute, span, message).help(help));
            }
        }
    }

    fn production(
        &mut self,
        rule: RuleId,
        alternative: &Alternative,
        precedence: Option<Precedence>,
    ) -> Lowered<Production> {
        let Rule {
            output, fallback, ..
        } = self.grammar.rules[rule];
        let is_used = match &alternative.action {
            Some(body) => alternative
                .items
                .iter()
                .map(|item| self.is_given_to(body, item))
                .collect::<Vec<_>>(),
            None => {
                let wanted = Some(output).filter(|&output| output != TypeId::UNIT);
                self.default_items(alternative, wanted, false)?
            }
        };
        let mut steps = vec![Step::Begin];
        let inputs = self.sequence(alternative, &is_used, &mut steps)?;
        steps.extend(self.mistake(alternative));
        let action = match &alternative.action {
            Some(body) => {
                let used = alternative
                    .items
                    .iter()
                    .zip(&is_used)
                    .filter(|(_, is_used)| **is_used);
                let bindings = used.filter_map(|(item, _)| item.binding.clone());
                let mut action = self.code(body, bindings.collect::<Vec<_>>());
                if let (Action::User(code), true) =
                    (&mut action, alternative.has_attribute("any_order"))
                {
                    any_order::bind_together(&mut code.bindings);
                }
                action
            }
            None => self.default_action(&inputs, output, alternative.span, Some(rule)),
        };
        let reduction = Reduction {
            node: Some(&self.grammar.nodes[self.owner])
                .filter(|node| node.inline != Inline::Always)
                .map(|node| node.kind),
            spares_single: false,
            action,
            inputs,
            output,
            fallback,
            span: alternative.span,
        };
        steps.extend([
            Step::Reduce(self.grammar.reductions.push(reduction)),
            Step::End,
        ]);
        Ok(Production {
            steps,
            span: alternative.span,
            precedence,
        })
    }

    /// The step that reports an alternative's `#[mistake]`. It needs a node start.
    fn mistake(&mut self, alternative: &Alternative) -> Option<Step> {
        let attribute = alternative
            .attributes
            .iter()
            .find(|it| it.name.text == "mistake")?;
        let [Argument::Str(words)] = &attribute.arguments[..] else {
            return None;
        };
        Some(Step::Reduce(self.grammar.reductions.push(Reduction {
            node: None,
            spares_single: false,
            action: Action::Mistake(words.value.clone()),
            inputs: Vec::new(),
            output: TypeId::UNIT,
            fallback: None,
            span: alternative.span,
        })))
    }

    /// Whether an action takes an item's value. With `#![ast]` or names, a binding may be there for those alone.
    fn is_given_to(&self, action: &Rust, item: &Item) -> bool {
        match (item.name(), &item.binding) {
            (Some(name), _) if self.grammar.views.is_some() => action.mention(&name.text).is_some(),
            (_, pattern) => pattern.is_some() && !item.is_dropped(),
        }
    }

    /// Appends the items, and returns the types of those whose values are used.
    fn sequence(
        &mut self,
        alternative: &Alternative,
        is_used: &[bool],
        steps: &mut Vec<Step>,
    ) -> Lowered<Vec<TypeId>> {
        if alternative.has_attribute("any_order") {
            return self.any_order(alternative, is_used, steps);
        }
        let mut types = Vec::new();
        for (expr, &is_used) in alternative.exprs().zip(is_used) {
            let ty = self.append(expr, is_used, steps)?;
            types.extend(is_used.then_some(ty));
        }
        Ok(types)
    }

    fn code(&mut self, body: &Rust, bindings: Vec<Rust>) -> Action {
        let variables = bindings
            .iter()
            .map(|pattern| (pattern.text.trim_start_matches("mut ").trim(), pattern.span));
        let variables = variables.filter(|(name, _)| name.starts_with(|c: char| c != '('));
        super::names::report_repeats(
            variables.map(|(name, span)| (format!("the binding `{name}`"), span)),
            self.diagnostics,
        );
        let parameters = &self.file.rules[self.owner.index()].parameters;
        let arguments = self.arguments.clone();
        let alias = |(name, argument): (&Name, &Expr)| {
            Some((body.mention(&name.text)?, self.type_of(argument).ok()?))
        };
        let aliases: Vec<_> = parameters
            .iter()
            .zip(&arguments)
            .filter_map(alias)
            .collect();
        let is_shadowed = bindings
            .iter()
            .any(|pattern| pattern.mention("span").is_some());
        let span = body.mention("span").filter(|_| !is_shadowed);
        Action::User(UserAction {
            body: body.clone(),
            bindings,
            aliases,
            may_fail: body.may_fail(),
            narrows_error: span.is_some() && body.may_fail() && body.assigns("span"),
            span,
        })
    }

    /// Checks all the attributes of an alternative of a rule.
    fn attributes(&mut self, alternative: &Alternative) -> (Option<Precedence>, Marks) {
        let kinds = [
            ("left", Some(Associativity::Left)),
            ("right", Some(Associativity::Right)),
            ("nonassoc", Some(Associativity::None)),
            ("prec", None),
        ];
        let action = alternative.action.as_ref();
        let mut attributes = Attributes::new(
            &alternative.attributes,
            "an alternative",
            &[
                "left",
                "right",
                "nonassoc",
                "prec",
                "node",
                "when",
                "with",
                "any_order",
                "scope",
                "defines",
                "refers",
                "mistake",
            ],
            action.map_or(alternative.span, |it| alternative.span.to(it.span)),
            self.diagnostics,
        );
        let marks = Marks::read(&mut attributes, self.grammar);
        attributes.flag("any_order");
        attributes.flag("scope");
        attributes.mistake();
        attributes.one("node", "#[node(Binary)]", |argument| {
            matches!(argument, Argument::Name(_)).then_some(())
        });
        let read = |(name, associativity)| {
            let level = attributes.number(name, &format!("#[{name}(1)]"))?;
            Some(Precedence {
                level,
                associativity,
                span: attributes.span_of(name)?,
            })
        };
        let all: Vec<_> = kinds.into_iter().filter_map(read).collect();
        super::names::report_repeats(
            all.iter()
                .map(|precedence| ("this alternative's precedence".into(), precedence.span)),
            self.diagnostics,
        );
        (all.first().copied(), marks)
    }
}
