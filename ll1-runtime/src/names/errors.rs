//! Names that are defined twice, or not at all.

use alloc::{collections::BTreeSet, format, vec::Vec};

use super::{Names, Use};
use crate::explain::Quoted;
use crate::slips::cost;
use crate::{Diagnostic, Edit, Repair};

/// Only so many unknown names get a suggestion, since each is compared with all that are visible.
const MAX_SUGGESTIONS: usize = 32;

impl<'input> Names<'input> {
    /// Each name that is defined twice in a scope, and each `required` use of an unknown name, in the
    /// order of the input. A name that stands in text which recovery has skipped does not count as unknown.
    pub fn errors(&self) -> Vec<Diagnostic> {
        self.errors_with([])
    }

    /// The same where further names are known, each given with its kind: those that are built in, or the
    /// global ones of other files.
    pub fn errors_with<'a>(
        &self,
        outside: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Vec<Diagnostic> {
        let outside: BTreeSet<_> = outside.into_iter().collect();
        let is_unknown = |usage: &Use<'_>| {
            let is_outside = |&kind: &&str| outside.contains(&(usage.name, kind));
            usage.definition.is_none() && !usage.kinds.iter().any(is_outside)
        };
        self.errors_by(is_unknown, |usage| {
            let visible = self
                .visible_to(usage)
                .into_iter()
                .map(|it| (it.name, it.kind));
            let all = visible.chain(outside.iter().copied());
            let fitting = all.filter(|(_, kind)| usage.kinds.contains(kind));
            fitting.map(|(name, _)| name).collect()
        })
    }

    /// The same for a caller that resolves uses by itself. `candidates` are what one may have meant.
    #[doc(hidden)]
    pub fn errors_by<Name: AsRef<str>>(
        &self,
        is_unknown: impl Fn(&Use<'input>) -> bool,
        candidates: impl Fn(&Use<'input>) -> Vec<Name>,
    ) -> Vec<Diagnostic> {
        let required = self.uses.iter().filter(|it| it.is_required);
        let unknown = required.filter(|it| is_unknown(it) && !self.skipped.contains(it.name));
        let unknown = unknown.enumerate().map(|(count, usage)| {
            let candidates = (count < MAX_SUGGESTIONS).then(|| candidates(usage));
            usage.unknown(&candidates.unwrap_or_default())
        });
        let mut errors: Vec<_> = self.duplicates().chain(unknown).collect();
        errors.sort_by_key(Diagnostic::span);
        errors
    }

    /// [`Self::visible_at`] for one of these uses.
    #[doc(hidden)]
    pub fn visible_to(&self, usage: &Use<'_>) -> Vec<&super::Definition<'input>> {
        self.visible_from(usage.scope, usage.span.start)
    }

    fn duplicates(&self) -> impl Iterator<Item = Diagnostic> {
        let key = |&index: &usize| (self.definitions[index].scope, self.definitions[index].key());
        let groups = self.sorted.chunk_by(move |a, b| key(a) == key(b));
        groups.flat_map(|group| {
            let (&first, later) = group.split_last().expect("a group has a member");
            let first = &self.definitions[first];
            later.iter().filter(|_| !first.is_after()).map(|&index| {
                let (kind, name) = (first.kind.replace('_', " "), Quoted(first.name, '`'));
                let message = format!("the {kind} {name} is defined twice");
                Diagnostic::error(self.definitions[index].span, message)
                    .with_label(first.span, "it is first defined here")
            })
        })
    }
}

impl Use<'_> {
    fn unknown(&self, candidates: &[impl AsRef<str>]) -> Diagnostic {
        let kinds = self.kinds.join(" or ").replace('_', " ");
        let message = format!("there is no {kinds} {}", Quoted(self.name, '`'));
        let error = Diagnostic::error(self.span, message);
        // Any name of one letter is a slip away from all others.
        let slips = match self.name.len() {
            0..=1 => 0,
            2..=5 => 1,
            _ => 2,
        };
        let costs = candidates.iter().map(AsRef::as_ref);
        let costs =
            costs.filter_map(|it| Some((cost(self.name.as_bytes(), it.as_bytes(), slips)?, it)));
        match costs.min_by_key(|&(cost, _)| cost) {
            Some((_, near)) => error
                .with_help(format!("did you mean {}?", Quoted(near, '`')))
                .with_repair(Repair::new([Edit::new(self.span, near)], false)),
            None => error,
        }
    }
}
