//! Finds the definitions, uses and scopes of a tree, in one pass over its nodes.

use alloc::{collections::BTreeSet, vec, vec::Vec};
use core::iter::successors;
use core::ops::Range;

use super::{Definition, Names, Scope, Use};
use crate::tree::bindings::{Match, Matcher};
use crate::{Node, Span, Tree};

/// What the nodes of one alternative mean for names.
pub struct Naming<'t> {
    /// The kind of those nodes.
    pub node: u16,
    pub is_scope: bool,
    /// Whether it ends in a repetition or an option, and so has no token that closes it.
    pub can_go_on: bool,
    /// As for `#![ast]`, but with ranges of the kinds of nodes. Empty if there is no role.
    pub pattern: &'t [Match],
    pub roles: &'t [Role<'t>],
}

/// A `#[defines]` or a `#[refers]`.
pub struct Role<'t> {
    /// The steps of the pattern that take its binding.
    pub steps: &'t [u16],
    /// A definition has one.
    pub kinds: &'t [&'t str],
    pub defines: bool,
    pub is_after: bool,
    pub is_global: bool,
    pub is_required: bool,
}

impl Naming<'_> {
    /// The kinds that such a node refers to, if it can start with the use.
    pub fn first_kinds(&self) -> impl Iterator<Item = &str> {
        let mut first = BTreeSet::new();
        let mut pending = vec![0];
        while let Some(step) = pending.pop() {
            match self
                .pattern
                .get(usize::from(step))
                .filter(|_| first.insert(step))
            {
                Some(&Match::Either(other)) => pending.extend([step + 1, other]),
                Some(&Match::GoTo(target)) => pending.push(target),
                _ => {}
            }
        }
        let is_first = move |role: &&Role<'_>| role.steps.iter().any(|it| first.contains(it));
        let uses = self.roles.iter().filter(|role| !role.defines);
        uses.filter(is_first)
            .flat_map(|role| role.kinds.iter().copied())
    }
}

/// Nothing is resolved yet. Without `wants_uses`, only the definitions are of use.
pub(super) fn collect<'input, R: Copy, T: Copy, E>(
    tree: &Tree<'input, R, T, E>,
    wants_uses: bool,
) -> Names<'input> {
    let grammar = tree.grammar();
    let mut names = Names {
        definitions: Vec::new(),
        uses: Vec::new(),
        scopes: vec![Scope {
            reach: 0..usize::MAX,
            parent: None,
            sorted: 0..0,
        }],
        sorted: Vec::new(),
        skipped: BTreeSet::new(),
    };
    if grammar.names.is_empty() {
        return names;
    }
    let mut namings = vec![None; grammar.rules.len()];
    for naming in grammar.names {
        let matters = wants_uses || naming.is_scope || naming.roles.iter().any(|it| it.defines);
        namings[usize::from(naming.node)] = matters.then_some(naming);
    }
    let mut binder = Binder::default();
    // The scopes around the node, each with its end.
    let mut open = vec![(0, usize::MAX)];
    for node in tree.root().descendants() {
        if node.rule().is_none() {
            if node.is_skipped() {
                names.skipped.insert(node.text());
            }
            continue;
        }
        let Some(naming) = namings[node.kind()] else {
            continue;
        };
        let extent = node.span();
        while open.pop_if(|&mut (_, end)| end <= extent.start).is_some() {}
        let outer = open.last().map_or(0, |&(scope, _)| scope);
        let mut inner = outer;
        if naming.is_scope && node != tree.root() {
            inner = names.scopes.len();
            open.push((inner, extent.end));
            names.scopes.push(Scope {
                reach: if wants_uses {
                    reach(node, naming)
                } else {
                    0..0
                },
                parent: Some(outer),
                sorted: 0..0,
            });
        }
        for (child, step) in binder.bind(node, naming.pattern) {
            let roles = naming.roles.iter().filter(|it| it.steps.contains(&step));
            for role in roles.filter(|_| is_whole(child)) {
                names.add(
                    role,
                    child,
                    extent,
                    if role.defines { outer } else { inner },
                );
            }
        }
    }
    // A node comes before its children, but its name need not: `a.b`.
    names.definitions.sort_by_key(|it| it.span);
    names.uses.sort_by_key(|it| it.span);
    names
}

impl<'input> Names<'input> {
    fn add<R: Copy, T: Copy>(
        &mut self,
        role: &Role<'input>,
        binding: Node<'_, 'input, R, T>,
        extent: Span,
        scope: usize,
    ) {
        let (name, span) = (binding.text(), binding.span());
        if role.defines {
            self.definitions.push(Definition {
                name,
                kind: role.kinds[0],
                span,
                extent,
                scope: if role.is_global { 0 } else { scope },
                from: if role.is_after { extent.end } else { 0 },
                is_global: role.is_global,
            });
        } else {
            self.uses.push(Use {
                name,
                kinds: role.kinds,
                span,
                scope,
                is_required: role.is_required,
                definition: None,
            });
        }
    }
}

/// What recovery has had a hand in is no name.
fn is_whole<R: Copy, T: Copy>(binding: Node<'_, '_, R, T>) -> bool {
    let is_sound = |leaf: Node<'_, '_, R, T>| !leaf.is_missing() && !leaf.is_skipped();
    !binding.text().is_empty() && (binding.token().is_some() || binding.leaves().all(is_sound))
}

/// The offsets at which a cursor is in a scope. One that nothing closes reaches to the next token.
fn reach<R: Copy, T: Copy>(scope: Node<'_, '_, R, T>, naming: &Naming<'_>) -> Range<usize> {
    let Span { start, end } = scope.span();
    let opener = scope
        .children()
        .next()
        .filter(|it| it.token().is_some() && !it.is_missing());
    let last = scope.leaves().next_back().map_or("", Node::text);
    let end = if naming.can_go_on || last.trim().is_empty() {
        let mut later = successors(scope.next_leaf(), |leaf| leaf.next_leaf());
        let next = later.find(|leaf| !leaf.is_trivia() && !leaf.text().trim().is_empty());
        // Just before a word, the cursor is already on that.
        let is_mark = |leaf: Node<'_, '_, R, T>| !leaf.text().starts_with(char::is_alphanumeric);
        next.map_or(usize::MAX, |leaf| {
            leaf.span().start + usize::from(is_mark(leaf))
        })
    } else {
        end + usize::from(last.ends_with(char::is_alphanumeric))
    };
    start + usize::from(opener.is_some())..end
}

/// Tells which step of a pattern takes each child, in buffers that all nodes share.
struct Binder<'tree, 'input, R, T> {
    matcher: Matcher<'input>,
    children: Vec<Node<'tree, 'input, R, T>>,
    steps: Vec<u16>,
}

impl<R, T> Default for Binder<'_, '_, R, T> {
    fn default() -> Self {
        Self {
            matcher: Matcher::default(),
            children: Vec::new(),
            steps: Vec::new(),
        }
    }
}

impl<'tree, 'input, R: Copy, T: Copy> Binder<'tree, 'input, R, T> {
    fn bind(
        &mut self,
        node: Node<'tree, 'input, R, T>,
        pattern: &'input [Match],
    ) -> impl Iterator<Item = (Node<'tree, 'input, R, T>, u16)> {
        self.children.clear();
        self.steps.clear();
        if !pattern.is_empty() {
            let children = node.children();
            self.children
                .extend(children.filter(|it| !it.is_trivia() && !it.is_skipped()));
        }
        // With no choice, the steps take the children in turn.
        self.steps
            .extend((0..self.children.len()).map(|index| index as u16));
        if pattern.iter().any(|step| matches!(step, Match::Either(_))) {
            self.matcher.start(pattern);
            for (index, child) in self.children.iter().enumerate() {
                self.matcher.take(index, |step| match step {
                    Match::Token(kind, _) => {
                        child.token().is_some() && usize::from(*kind) == child.kind()
                    }
                    Match::Rule(kinds, _) => {
                        child.rule().is_some() && kinds.contains(&(child.kind() as u16))
                    }
                    _ => false,
                });
            }
            self.matcher.finish(&mut self.steps);
        }
        self.children
            .iter()
            .copied()
            .zip(self.steps.iter().copied())
    }
}
