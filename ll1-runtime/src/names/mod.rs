//! The names of an input: what it defines, and what its uses refer to.
//!
//! `collect` finds the definitions, uses and scopes of a tree. Resolving a use then needs no tree: it
//! is a binary search in each scope around it.

#[doc(hidden)]
mod collect;
mod errors;

use alloc::{collections::BTreeSet, vec::Vec};
use core::cmp::Reverse;
use core::iter::successors;
use core::ops::Range;

#[doc(hidden)]
pub use collect::{Naming, Role};

use crate::{Span, Tree};

/// The definitions and uses of a tree, as `#[defines]`, `#[refers]` and `#[scope]` declare them.
///
/// ```
/// mod script {
///     ll1_macro::grammar! {
///         skip " ";
///         token NAME = r"[a-z]+";
///         pub script = statement*;
///         statement = #[defines(name: variable, after)] "let" name:NAME "=" value ";"
///             | #[scope] "{" statement* "}";
///         value = "0" | #[refers(name: variable, required)] name:NAME;
///     }
/// }
/// let names = script::tree_script("let one = 0; { let two = one; } let six = two;").names();
/// let [one, two] = names.uses() else { panic!() };
/// assert_eq!(names.definition_of(one).unwrap().span().range(), 4..7);
/// assert!(names.definition_of(two).is_none());
/// assert_eq!(names.errors()[0].message(), "there is no variable `two`");
/// ```
#[derive(Clone, Debug)]
pub struct Names<'input> {
    definitions: Vec<Definition<'input>>,
    uses: Vec<Use<'input>>,
    /// Each before those inside it. The first is the root.
    scopes: Vec<Scope>,
    /// The indices of all definitions, by their scope and then by [`Definition::key`].
    sorted: Vec<usize>,
    /// The texts that recovery has skipped. A definition may be lost among them.
    skipped: BTreeSet<&'input str>,
}

/// A place that gives a name to something.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Definition<'input> {
    name: &'input str,
    kind: &'input str,
    span: Span,
    extent: Span,
    scope: usize,
    /// With `after`, the offset from which it is visible. Else 0.
    from: usize,
    is_global: bool,
}

/// A place that refers to a name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Use<'input> {
    name: &'input str,
    kinds: &'input [&'input str],
    span: Span,
    scope: usize,
    is_required: bool,
    definition: Option<usize>,
}

#[derive(Clone, Debug)]
struct Scope {
    /// The offsets at which a cursor is inside it.
    reach: Range<usize>,
    parent: Option<usize>,
    /// Its part of [`Names::sorted`].
    sorted: Range<usize>,
}

impl<'input, R: Copy, T: Copy, E> Tree<'input, R, T, E> {
    /// Finds its names, which takes a walk over the tree. Broken input has those of its repaired tree.
    pub fn names(&self) -> Names<'input> {
        let mut names = collect::collect(self, true);
        names.resolve();
        names
    }

    /// What [`Names::definitions`] would give, in less time.
    #[doc(hidden)]
    pub fn definitions(&self) -> Vec<Definition<'input>> {
        collect::collect(self, false).definitions
    }
}

impl<'input> Names<'input> {
    /// In the order of the input.
    pub fn definitions(&self) -> &[Definition<'input>] {
        &self.definitions
    }

    /// In the order of the input.
    pub fn uses(&self) -> &[Use<'input>] {
        &self.uses
    }

    /// What one of these uses refers to, unless that is unknown or in another input.
    pub fn definition_of(&self, usage: &Use<'_>) -> Option<&Definition<'input>> {
        self.definitions.get(usage.definition?)
    }

    /// The uses that refer to one of these definitions.
    pub fn uses_of(&self, definition: &Definition<'_>) -> impl Iterator<Item = &Use<'input>> {
        let uses = self.uses.iter();
        uses.filter(move |usage| self.definition_of(usage).is_some_and(|it| it == definition))
    }

    /// The definition whose name a cursor is in, or at either end of.
    pub fn definition_at(&self, offset: usize) -> Option<&Definition<'input>> {
        touched(&self.definitions, offset, |it| it.span)
    }

    /// The use that a cursor is in, or at either end of.
    pub fn use_at(&self, offset: usize) -> Option<&Use<'input>> {
        touched(&self.uses, offset, |it| it.span)
    }

    /// What a use at this offset could refer to, the nearest scope first. Hidden definitions are left out.
    pub fn visible_at(&self, offset: usize) -> Vec<&Definition<'input>> {
        let scope = self
            .scopes
            .iter()
            .rposition(|it| it.reach.contains(&offset));
        self.visible_from(scope.unwrap_or(0), offset)
    }

    fn visible_from(&self, scope: usize, offset: usize) -> Vec<&Definition<'input>> {
        let mut seen = BTreeSet::new();
        let mut visible = Vec::new();
        for scope in self.outwards(scope) {
            let start = visible.len();
            let all = scope.iter().rev().map(|&index| &self.definitions[index]);
            visible.extend(all.filter(|it| it.from <= offset && seen.insert((it.name, it.kind))));
            visible[start..].sort_by_key(|it| it.span);
        }
        visible
    }

    /// The sorted definitions of a scope, and then of each around it.
    fn outwards(&self, scope: usize) -> impl Iterator<Item = &[usize]> {
        let scopes = successors(Some(scope), |&scope| self.scopes[scope].parent);
        scopes.map(|scope| &self.sorted[self.scopes[scope].sorted.clone()])
    }

    fn resolve(&mut self) {
        let definitions = &self.definitions;
        self.sorted = (0..definitions.len()).collect();
        // A search finds the last of equal ones, and of duplicates that is to be the first in the input.
        let key = |&index: &usize| {
            (
                definitions[index].scope,
                definitions[index].key(),
                Reverse(index),
            )
        };
        self.sorted.sort_unstable_by_key(key);
        let mut start = 0;
        for own in self
            .sorted
            .chunk_by(|&a, &b| definitions[a].scope == definitions[b].scope)
        {
            self.scopes[definitions[own[0]].scope].sorted = start..start + own.len();
            start += own.len();
        }
        for index in 0..self.uses.len() {
            self.uses[index].definition = self.find(&self.uses[index]);
        }
    }

    /// Within a scope the latest `after` wins, and then the kind that the use lists first.
    fn find(&self, usage: &Use<'_>) -> Option<usize> {
        self.outwards(usage.scope).find_map(|scope| {
            let latest = |&kind: &&str| {
                let wanted = (usage.name, kind, usage.span.start);
                let count = scope.partition_point(|&it| self.definitions[it].key() <= wanted);
                let index = *scope[..count].last()?;
                let found = &self.definitions[index];
                (found.name == usage.name && found.kind == kind).then_some(index)
            };
            let found = usage.kinds.iter().rev().filter_map(latest);
            found.max_by_key(|&index| self.definitions[index].from)
        })
    }
}

fn touched<T>(sorted: &[T], offset: usize, span: fn(&T) -> Span) -> Option<&T> {
    let started = sorted.partition_point(|it| span(it).start <= offset);
    sorted[..started].last().filter(|it| offset <= span(it).end)
}

impl<'input> Definition<'input> {
    /// The text of the binding.
    pub fn name(&self) -> &'input str {
        self.name
    }

    /// As `#[defines]` spells it.
    pub fn kind(&self) -> &'input str {
        self.kind
    }

    /// Of the name.
    pub fn span(&self) -> Span {
        self.span
    }

    /// Of the whole node that defines it.
    pub fn extent(&self) -> Span {
        self.extent
    }

    /// Whether other files can refer to it.
    pub fn is_global(&self) -> bool {
        self.is_global
    }

    /// Whether it is visible only after its node, and may hide an earlier one.
    pub fn is_after(&self) -> bool {
        self.from > 0
    }

    /// Whether its scope is the whole input.
    pub fn is_top_level(&self) -> bool {
        self.scope == 0
    }

    fn key(&self) -> (&'input str, &'input str, usize) {
        (self.name, self.kind, self.from)
    }
}

impl<'input> Use<'input> {
    /// The text of the binding.
    pub fn name(&self) -> &'input str {
        self.name
    }

    /// What it may refer to, as `#[refers]` lists them.
    pub fn kinds(&self) -> &'input [&'input str] {
        self.kinds
    }

    /// Of the name.
    pub fn span(&self) -> Span {
        self.span
    }

    /// Whether it is an error if the name is unknown.
    pub fn is_required(&self) -> bool {
        self.is_required
    }
}
