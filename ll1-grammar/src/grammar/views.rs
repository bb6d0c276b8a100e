//! The types of `#![ast]`. Each is a *view* of some of the nodes of a tree. A grammar with names has
//! them too, for the patterns of its alternatives.

use std::collections::HashMap;
use std::ops::Range;

use proc_macro2::Ident;

use super::{Grammar, NodeId, ReductionId, TokenId};
use crate::base::ids::{Id, IdVec, id};

id!(ViewId);
id!(AlternativeId);

#[derive(Clone, Default)]
pub struct Views {
    /// Whether the grammar has `#![ast]`, and so wants the types.
    pub are_wanted: bool,
    pub types: IdVec<ViewId, View>,
    /// Those of every written rule and instance. A tree knows which of them made each node.
    pub alternatives: IdVec<AlternativeId, Alternative>,
    pub ended_by: HashMap<ReductionId, AlternativeId>,
}

#[derive(Clone)]
pub struct Alternative {
    pub rule: NodeId,
    /// Its place among those of its rule, counted on through the rule's instances.
    pub number: usize,
    /// Without bindings and actions.
    pub spelling: String,
    /// What tells which children are bound. Empty if none is.
    pub pattern: Vec<Match>,
    pub is_scope: bool,
    /// Whether it ends in a repetition or an option.
    pub can_go_on: bool,
    pub roles: Vec<Role>,
}

/// A `#[defines]` or a `#[refers]`.
#[derive(Clone)]
pub struct Role {
    /// The steps of the pattern that take its binding.
    pub steps: Vec<u16>,
    pub kinds: Vec<String>,
    pub defines: bool,
    pub is_after: bool,
    pub is_global: bool,
    pub is_required: bool,
}

/// A step of a regular expression over children. The runtime's `tree/bindings.rs` has an example.
#[derive(Clone)]
pub enum Match {
    Token(TokenId, Vec<String>),
    /// A node of one of these alternatives, by their indices.
    Rule(Range<usize>, Vec<String>),
    Either(usize),
    GoTo(usize),
}

#[derive(Clone)]
pub struct View {
    pub name: Ident,
    /// The rule whose nodes it is for, unless a `#[node]` declares it.
    pub rule: Option<NodeId>,
    /// Those whose nodes it is for.
    pub alternatives: Vec<AlternativeId>,
    /// Empty for a struct.
    pub variants: Vec<Variant>,
    pub methods: Vec<Method>,
}

/// A variant is named after the view that it holds.
#[derive(Clone)]
pub struct Variant {
    pub view: ViewId,
    pub alternatives: Vec<AlternativeId>,
    /// Whether that view is of the node's one child, as for `statement = assignment | …`, and not of
    /// the node itself.
    pub is_of_child: bool,
}

/// What a binding gives.
#[derive(Clone)]
pub struct Method {
    pub name: String,
    pub count: Count,
    /// `None` for a plain node: a token, or children with different views.
    pub view: Option<ViewId>,
}

/// How many children one match can bind to a name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Count {
    One,
    Optional,
    Many,
}

impl Grammar {
    /// Those of `#![ast]`.
    pub fn typed_views(&self) -> Option<&Views> {
        self.views.as_ref().filter(|views| views.are_wanted)
    }

    /// The alternatives that matter to names, each with its kind of node.
    pub fn namings(&self) -> impl Iterator<Item = (usize, &Alternative)> {
        let alternatives = self.views.iter().flat_map(|views| &*views.alternatives);
        let all = (self.nodes.len()..).zip(alternatives);
        all.filter(|(_, it)| it.is_scope || !it.roles.is_empty())
    }

    /// The rule of each kind of node that a tree tells apart: the rules, and then with `#![ast]` their
    /// alternatives.
    pub fn node_kinds(&self) -> impl Iterator<Item = NodeId> {
        let alternatives = self.views.iter().flat_map(|views| &*views.alternatives);
        let rules = alternatives.map(|alternative| alternative.rule);
        self.nodes.ids().chain(rules)
    }

    /// The index among those of the node that a reduction closes, if it closes one.
    pub fn kind_closed_by(&self, reduction: ReductionId) -> Option<usize> {
        let node = self.reductions[reduction].node?;
        Some(match &self.views {
            Some(views) => self.nodes.len() + views.ended_by[&reduction].index(),
            None => node.index(),
        })
    }
}
