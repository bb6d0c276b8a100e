//! Works out the types of `#![ast]`.
//!
//! ```text
//! statement = call | #[node(If)] "if" test:call list<statement>;     enum Statement { Call, If }
//! call = name:NAME "(" ")";                                          struct Call, struct If
//! list<T> = "[" items:T* "]";                                        struct ListStatement
//!                                                                    enum List { ListStatement }
//! ```
//!
//! An instance has a view of its own, since its arguments decide what its methods return.

mod patterns;
mod roles;

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::names::{Meaning, Names};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Span};
use crate::base::ids::{Id, IdVec};
use crate::base::limits;
use crate::base::words::{Scope, camel, is_reserved, rule_name, word};
use crate::grammar::views::{self, AlternativeId, Method, Variant, View, ViewId, Views};
use crate::grammar::{Grammar, Inline, NodeId, RuleId, Step, TokenId};
use crate::syntax::ast::{Alternative, Argument, Attribute, Expr, ExprKind, File, Name};
use patterns::Bindings;

/// The methods that every view has.
const OWN_METHODS: [&str; 2] = ["cast", "node"];

/// A written rule, or an instance of one with parameters.
pub struct Instance<'a> {
    pub rule: RuleId,
    pub attributes: &'a [Attribute],
    /// With the arguments in place.
    pub alternatives: Vec<Alternative>,
}

struct Declaring<'a> {
    grammar: &'a Grammar,
    names: &'a Names<'a>,
    diagnostics: &'a mut Diagnostics,
    views: Views,
    scope: Scope,
    /// The view of each rule.
    rules: IdVec<NodeId, ViewId>,
    /// The view and the indices of the alternatives of each instance, by its spelling.
    instances: HashMap<&'a str, (ViewId, Range<usize>)>,
    /// The alternatives of each instance of an inline rule, by its spelling.
    inlined: HashMap<&'a str, &'a [Alternative]>,
    /// The view of each `#[node]`, by its name and, if it stands in an instance, that instance's view.
    nodes: HashMap<(String, Option<ViewId>), ViewId>,
    /// For each view, the bindings of each of its alternatives.
    bindings: IdVec<ViewId, Vec<Bindings>>,
}

/// What a literal or a name stands for in a tree.
enum Child {
    Token(TokenId),
    Any,
    Rule(ViewId, Range<usize>),
}

/// Empty views, if the grammar has `#![ast]` or names.
pub fn needed(file: &File, are_wanted: bool) -> Option<Views> {
    let views = Views {
        are_wanted,
        ..Views::default()
    };
    (are_wanted || roles::first_in(file).is_some()).then_some(views)
}

/// The views of a grammar, as far as its rules are whole.
pub fn declare(
    grammar: &Grammar,
    instances: &[Instance<'_>],
    names: &Names<'_>,
    diagnostics: &mut Diagnostics,
) -> Views {
    let mut declaring = Declaring {
        grammar,
        names,
        diagnostics,
        views: Views {
            are_wanted: grammar.typed_views().is_some(),
            ..Views::default()
        },
        scope: Scope::default(),
        rules: IdVec::default(),
        instances: HashMap::new(),
        inlined: (instances.iter())
            .filter(|it| grammar.owner(it.rule).inline != Inline::Never)
            .map(|it| (&grammar.rules[it.rule].name[..], &it.alternatives[..]))
            .collect(),
        nodes: HashMap::new(),
        bindings: IdVec::default(),
    };
    // The names that the user chose come before those that we make for instances.
    declaring.name_rules();
    let (generic, plain): (Vec<_>, Vec<_>) = instances
        .iter()
        .partition(|instance| declaring.is_generic(instance));
    for alternative in plain.iter().flat_map(|instance| &instance.alternatives) {
        declaring.name_node(alternative, None);
    }
    for instance in plain.iter().chain(&generic) {
        declaring.number(instance);
    }
    for instance in plain.iter().chain(&generic) {
        declaring.check_names(instance);
        declaring.fill(instance);
    }
    declaring.finish()
}

impl<'a> Declaring<'a> {
    fn is_generic(&self, instance: &Instance<'_>) -> bool {
        self.grammar.rules[instance.rule].name != self.grammar.owner(instance.rule).name
    }

    fn add_view(&mut self, wish: &str, rule: Option<NodeId>) -> ViewId {
        self.bindings.push(Vec::new());
        self.views.types.push(View {
            name: self.scope.take(wish, ""),
            rule,
            alternatives: Vec::new(),
            variants: Vec::new(),
            methods: Vec::new(),
        })
    }

    fn name_rules(&mut self) {
        for (id, node) in self.grammar.nodes.entries() {
            let view = self.add_view(&rule_name(&node.name), Some(id));
            self.rules.push(view);
        }
    }

    /// The view that an alternative's `#[node]` names. In an instance it is named after that too.
    fn name_node(&mut self, alternative: &Alternative, instance: Option<ViewId>) -> Option<ViewId> {
        let Name { text, span } = node_attribute(alternative).filter(|_| self.views.are_wanted)?;
        let name = match text.starts_with(char::is_uppercase) {
            true => text.clone(),
            false => camel(&word(text), "Node"),
        };
        if let Some(&view) = self.nodes.get(&(name.clone(), instance)) {
            return Some(view);
        }
        let wish = match instance {
            Some(instance) => format!("{}{name}", self.views.types[instance].name),
            None if self.scope.is_free(&name) => name.clone(),
            None => {
                self.report_taken(&name, *span);
                name.clone()
            }
        };
        let view = self.add_view(&wish, None);
        self.nodes.insert((name, instance), view);
        Some(view)
    }

    fn report_taken(&mut self, name: &str, span: Span) {
        let namesake = self.views.types.iter().find(|view| view.name == name);
        let error = match namesake.and_then(|view| view.rule) {
            Some(rule) => {
                let rule = &self.grammar.nodes[rule];
                let message = format!("`{name}` is already the type of the rule `{}`", rule.name);
                Diagnostic::error(Code::Duplicate, span, message).also(rule.span, "this rule")
            }
            None => {
                let message = format!("`{name}` cannot name a type");
                Diagnostic::error(Code::Duplicate, span, message)
            }
        };
        self.diagnostics
            .push(error.help("give the node another name"));
    }

    /// Gives an instance its view, and each of its alternatives an id.
    fn number(&mut self, instance: &Instance<'_>) {
        let rule = &self.grammar.rules[instance.rule];
        let whole = self.rules[rule.owner];
        let first = self.views.alternatives.len();
        let is_scope = instance.attributes.iter().any(|it| it.name.text == "scope");
        for alternative in &instance.alternatives {
            let id = self.views.alternatives.push(views::Alternative {
                rule: rule.owner,
                number: self.views.types[whole].alternatives.len(),
                spelling: alternative.to_string(),
                pattern: Vec::new(),
                is_scope: is_scope || alternative.has_attribute("scope"),
                can_go_on: alternative.exprs().last().is_some_and(|it| {
                    matches!(it.kind, ExprKind::Repeat { .. } | ExprKind::Optional(_))
                }),
                roles: Vec::new(),
            });
            self.views.types[whole].alternatives.push(id);
        }
        let indices = first..self.views.alternatives.len();
        let ids: Vec<_> = indices.clone().map(AlternativeId::new).collect();
        for (production, &id) in rule.productions.iter().zip(&ids) {
            if let [.., Step::Reduce(reduction), Step::End] = production.steps[..] {
                self.views.ended_by.insert(reduction, id);
            }
        }

        let mut view = whole;
        if self.is_generic(instance) {
            view = self.add_view(&rule_name(&rule.name), Some(rule.owner));
            self.views.types[view].alternatives = ids.clone();
            self.views.types[whole].variants.push(Variant {
                view,
                alternatives: ids,
                is_of_child: false,
            });
        }
        self.instances.insert(&rule.name, (view, indices));
    }

    /// Names are texts, and are found by their nodes.
    fn check_names(&mut self, instance: &Instance<'_>) {
        // With `inline(single)`, two tokens are sure to make a node.
        let inline = self.grammar.owner(instance.rule).inline;
        let may_vanish = |alternative: &Alternative| {
            let tokens = alternative
                .exprs()
                .filter(|it| matches!(self.child(it), Some(Child::Token(_))));
            inline == Inline::Always || inline == Inline::Single && tokens.count() < 2
        };
        let named = instance.alternatives.iter().filter_map(|alternative| {
            let span =
                roles::first_among(instance.attributes.iter().chain(&alternative.attributes))?;
            Some((may_vanish(alternative), std::cmp::Reverse(span)))
        });
        let Some((may_vanish, std::cmp::Reverse(span))) = named.max() else {
            return;
        };
        let (message, help) = if may_vanish {
            (
                "names need a node, which an inline rule may not make",
                "move this alternative to a rule that is not inline",
            )
        } else if self.grammar.extern_type.is_some() {
            (
                "names need the text, which a parser over `extern` tokens does not see",
                "resolve them in your own code",
            )
        } else {
            return;
        };
        self.diagnostics
            .push(Diagnostic::error(Code::Attribute, span, message).help(help));
    }

    /// Makes the patterns of an instance, and the variants of its view.
    fn fill(&mut self, instance: &Instance<'_>) {
        let (view, indices) = self.instances[&self.grammar.rules[instance.rule].name[..]].clone();
        let generic = self.is_generic(instance).then_some(view);
        let mut variants = Some(Vec::new());
        let mut all = Vec::new();
        let mut outside_nodes = Vec::new();
        for (alternative, id) in instance.alternatives.iter().zip(indices) {
            let id = AlternativeId::new(id);
            let bindings = self.pattern(alternative, id);
            let node = self.name_node(alternative, generic);
            if let Some(node) = node {
                self.views.types[node].alternatives.push(id);
                self.bindings[node].push(bindings.clone());
                outside_nodes.push(Bindings::default());
            } else {
                outside_nodes.push(bindings.clone());
            }
            all.push(bindings);
            match (node.or_else(|| self.only_rule(alternative)), &mut variants) {
                (Some(held), Some(variants)) => add_variant(variants, held, id, node.is_none()),
                _ => variants = None,
            }
        }
        // An enum leaves the bindings of a `#[node]` to that variant.
        self.bindings[view] = match variants {
            Some(_) => outside_nodes,
            None => all,
        };
        self.views.types[view].variants = variants.unwrap_or_default();
    }

    fn pattern(&mut self, alternative: &Alternative, id: AlternativeId) -> Bindings {
        for expr in alternative.exprs() {
            self.check_arguments(expr, false);
        }
        if !self.views.are_wanted && !roles::has_any(alternative) {
            return Bindings::default();
        }
        let (pattern, bindings) = patterns::of(alternative, self).unwrap_or_else(|call| {
            let message = "with `#![ast]` or names, an inline rule cannot contain itself";
            let help = "write the recursion as a repetition, or remove `#[inline]`";
            self.diagnostics
                .push(Diagnostic::error(Code::Attribute, call, message).help(help));
            Default::default()
        });
        if pattern.len() > limits::PATTERN {
            let message = "this alternative has too many parts for `#![ast]` or names";
            let error = Diagnostic::error(Code::Limit, alternative.span, message);
            self.diagnostics
                .push(error.help("move some of them into another rule"));
        }
        self.views.alternatives[id].roles = roles::read(alternative, &pattern, self.diagnostics);
        self.views.alternatives[id].pattern = pattern;
        bindings
    }

    /// Arguments that differ only in their bindings make one instance, so they may have none.
    fn check_arguments(&mut self, expr: &Expr, is_argument: bool) {
        if let (ExprKind::Group(alternatives), true) = (&expr.kind, is_argument) {
            let items = alternatives.iter().flat_map(|way| &way.items);
            for binding in items.filter_map(|item| item.binding.as_ref()) {
                let message = "a binding cannot stand inside an argument";
                let error = Diagnostic::error(Code::Syntax, binding.span, message);
                self.diagnostics
                    .push(error.help("make the argument a rule of its own"));
            }
        }
        for inner in expr.children() {
            let is_argument = is_argument || matches!(expr.kind, ExprKind::Name(..));
            self.check_arguments(inner, is_argument);
        }
    }

    /// `None` for `EOF`, which has no leaf, and for a name that is wrong, which has been reported.
    fn child(&self, expr: &Expr) -> Option<Child> {
        match &expr.kind {
            ExprKind::Literal(text) => self.names.literal(text).map(Child::Token),
            ExprKind::Name(name, _) => match self.names.meaning(name)? {
                Meaning::Token(token) if self.grammar.eof() == Some(token) => None,
                Meaning::Token(token) => Some(Child::Token(token)),
                Meaning::Any => Some(Child::Any),
                Meaning::Fragment => None,
                Meaning::Rule(node) if self.grammar.nodes[node].inline == Inline::Always => None,
                Meaning::Rule(_) => {
                    let (view, alternatives) = self.instances.get(&expr.to_string()[..])?;
                    Some(Child::Rule(*view, alternatives.clone()))
                }
            },
            ExprKind::Spanned(item) => self.child(item),
            _ => None,
        }
    }

    /// All that can stand where an `#[inline(single)]` rule is called: its node, or what it has as a child.
    fn substitutes(&self, call: &Expr) -> Vec<Child> {
        let mut children = Vec::new();
        let mut seen = HashSet::new();
        let mut open = vec![call];
        while let Some(expr) = open.pop() {
            match &expr.kind {
                ExprKind::Test { .. } => {}
                ExprKind::Literal(_) | ExprKind::Name(..) if !seen.insert(expr.to_string()) => {}
                ExprKind::Literal(_) | ExprKind::Name(..) => {
                    children.extend(self.child(expr));
                    let alternatives = self
                        .inlined
                        .get(&expr.to_string()[..])
                        .copied()
                        .unwrap_or_default();
                    let is_solid = |it: &&Expr| matches!(it.kind, ExprKind::Literal(_));
                    let may_be_single = alternatives
                        .iter()
                        .filter(|it| it.exprs().filter(is_solid).count() < 2);
                    open.extend(may_be_single.flat_map(Alternative::exprs));
                }
                _ => open.extend(expr.children()),
            }
        }
        children
    }

    /// The view of the rule that is all of an alternative.
    fn only_rule(&self, alternative: &Alternative) -> Option<ViewId> {
        let [item] = alternative.exprs_read().collect::<Vec<_>>()[..] else {
            return None;
        };
        match self
            .child(item)
            .filter(|_| !self.inlined.contains_key(&item.to_string()[..]))?
        {
            Child::Rule(view, _) => Some(view),
            Child::Token(_) | Child::Any => None,
        }
    }

    fn finish(mut self) -> Views {
        let are_wanted = self.views.are_wanted;
        for view in self.views.types.ids().filter(|_| are_wanted) {
            let ways = std::mem::take(&mut self.bindings[view]);
            let mut bindings: Vec<_> = Bindings::of_choice(ways).0.into_iter().collect();
            bindings.sort_by_key(|(_, bound)| bound.span);
            for (name, bound) in bindings {
                if is_reserved(&name) || OWN_METHODS.contains(&&name[..]) {
                    self.diagnostics.push(no_method(&name, bound.span));
                    continue;
                }
                self.views.types[view].methods.push(Method {
                    name,
                    count: bound.count,
                    view: bound.view,
                });
            }
        }
        let room = limits::KINDS.saturating_sub(self.grammar.nodes.len());
        if let Some(alternative) = self.views.alternatives.get(room) {
            let message = format!(
                "with `#![ast]` or names, the rules and their alternatives are more than the limit of {}",
                limits::KINDS
            );
            let span = self.grammar.nodes[alternative.rule].span;
            let error = Diagnostic::error(Code::Limit, span, message);
            self.diagnostics
                .push(error.help("put alternatives that need no variant into a group"));
        }
        self.views
    }
}

/// The name in `#[node(Name)]`. Lowering has checked the attribute's form.
fn node_attribute(alternative: &Alternative) -> Option<&Name> {
    let mut attributes = alternative.attributes.iter();
    let attribute = attributes.find(|attribute| attribute.name.text == "node")?;
    match &attribute.arguments[..] {
        [Argument::Name(name)] => Some(name),
        _ => None,
    }
}

fn add_variant(variants: &mut Vec<Variant>, view: ViewId, id: AlternativeId, is_of_child: bool) {
    match variants.iter_mut().find(|variant| variant.view == view) {
        Some(variant) => variant.alternatives.push(id),
        None => variants.push(Variant {
            view,
            alternatives: vec![id],
            is_of_child,
        }),
    }
}

fn no_method(name: &str, span: Span) -> Diagnostic {
    let reason = match is_reserved(name) {
        true => "Rust allows no method of that name",
        false => "every type of `ll1::ast` has that method already",
    };
    let message = format!("with `#![ast]`, `{name}` cannot name a binding");
    Diagnostic::error(Code::Duplicate, span, message)
        .note(reason)
        .help("rename it")
}
