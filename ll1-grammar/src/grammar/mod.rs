//! What a grammar means: plain data with typed ids. Groups and repetitions are rules here, and
//! every made-up rule knows the written one that it belongs to.
//!
//! Actions and tree nodes are steps of a production that read no input. Analysis passes over them and
//! transforms carry them along, so they fire in the order of the written tree however it is rewritten.

mod flags;
mod rules;
mod test;
mod token_set;
mod tokens;
mod values;
pub mod views;

use std::collections::HashMap;

pub use flags::{Flag, FlagId, Setting};
pub use rules::{Associativity, Origin, Place, Precedence, Production, Rule, Step, Symbol};
pub use test::{Formula, Gap, Test, TestId};
pub use token_set::TokenSet;
pub use tokens::{Closer, ExternToken, Layout, Pattern, Shade, Token, TokenId};
pub use values::{Action, Reduction, ReductionId, Shape, TypeId, Types, UserAction};

use crate::base::diagnostic::Span;
use crate::base::graph::Graph;
use crate::base::ids::{IdVec, id};
use crate::syntax::ast::{self, Name, Notation};
use crate::syntax::rust::Rust;

id!(RuleId);
id! {
    /// A rule as it is written, and so a kind of node in the tree.
    NodeId
}
id!(SetId);
id!(LabelId);

/// How a parser runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// A function for each rule. The fastest.
    #[default]
    Descent,
    /// A static table and a driver that keeps its stack on the heap, so it reaches any depth.
    Table,
}

#[derive(Clone)]
pub struct Grammar {
    pub notation: Notation,
    pub backend: Backend,
    pub is_strict: bool,
    /// `#![lookahead]`
    pub all_read_ahead: bool,
    pub ignores_case: bool,
    pub max_depth: u32,
    pub max_height: u32,

    pub uses: Vec<Rust>,
    pub error_type: Option<Rust>,
    pub params: Vec<(Name, Rust)>,

    pub flags: IdVec<FlagId, Flag>,
    pub tokens: IdVec<TokenId, Token>,
    /// The item `EOF`, if a rule uses it or a test.
    pub eof: Option<TokenId>,
    /// What the names in patterns stand for.
    pub patterns: HashMap<String, ast::Pattern>,
    /// The names of the lexer's modes. The first is `main`.
    pub modes: Vec<String>,
    pub layout: Option<Layout>,
    /// The user's own token type.
    pub extern_type: Option<Rust>,

    pub nodes: IdVec<NodeId, Node>,
    pub rules: IdVec<RuleId, Rule>,
    pub entries: Vec<RuleId>,
    pub reductions: IdVec<ReductionId, Reduction>,
    pub types: Types,
    pub tests: IdVec<TestId, Test>,
    /// The sets that steps refer to.
    pub sets: IdVec<SetId, TokenSet>,
    /// Rewriting adds these, since they need the sets of the grammar as written.
    pub labels: IdVec<LabelId, Label>,
    /// With `#![ast]`.
    pub views: Option<views::Views>,
}

/// What syntax errors say in place of the tokens that a rule can start with.
#[derive(Clone)]
pub struct Label {
    pub text: String,
    pub first: TokenSet,
}

#[derive(Clone)]
pub struct Node {
    pub name: String,
    pub docs: Vec<String>,
    /// Its alternatives as written, without bindings and actions.
    pub spelling: Vec<String>,
    pub label: Option<String>,
    /// Its `#[greedy]` tokens, each with its place unless it comes from the command line.
    pub greedy: Vec<(TokenId, Option<Span>)>,
    /// The place of a `#[greedy]` with no list. `greedy` then has every token.
    pub greedy_for_all: Option<Span>,
    pub inline: Inline,
    /// The kind of node that it makes: that of its `#[named]`, else its own.
    pub kind: NodeId,
    /// Whether it has `#[lookahead]`, or the grammar has.
    pub reads_ahead: bool,
    /// The first of the rules that are left-recursive through each other, else itself. They become one
    /// loop, so they share their `greedy` tokens and their `#[lookahead]`.
    pub cycle: NodeId,
    /// Of its name.
    pub span: Span,
    /// Of the whole item.
    pub extent: Span,
}

/// When a rule makes no node.
#[derive(Clone, Copy, PartialEq)]
pub enum Inline {
    Never,
    /// Where it would have one child.
    Single,
    Always,
}

impl Grammar {
    pub fn eof(&self) -> Option<TokenId> {
        self.eof
    }

    /// The tokens that `ANY` matches.
    pub fn any(&self) -> impl Iterator<Item = TokenId> {
        let is_read = |&id: &TokenId| {
            id > TokenId::BLANK && !self.tokens[id].is_skip && Some(id) != self.eof()
        };
        self.tokens.ids().filter(is_read)
    }

    /// Every gap that a token can have. The first is that with no tested skip.
    pub fn gaps(&self) -> Vec<Gap> {
        let mut gaps = std::collections::BTreeSet::from([0]);
        for skip in self.tokens.iter().filter(|token| token.gap != 0) {
            gaps.extend(gaps.clone().iter().map(|gap| gap | skip.gap));
        }
        gaps.into_iter().collect()
    }

    /// The token that this one is a shade of, or else itself.
    pub fn plain(&self, token: TokenId) -> TokenId {
        self.tokens[token].shade.map_or(token, |shade| shade.of)
    }

    /// These tokens and all their shades.
    pub fn with_shades(&self, tokens: &TokenSet) -> TokenSet {
        self.tokens
            .ids()
            .filter(|&id| tokens.contains(self.plain(id)))
            .collect()
    }

    pub fn name(&self, symbol: Symbol) -> &str {
        match symbol {
            Symbol::Token(token) => &self.tokens[token].name,
            Symbol::Rule(rule) => &self.rules[rule].name,
        }
    }

    /// The written rule that a rule is, or is part of.
    pub fn owner(&self, rule: RuleId) -> &Node {
        &self.nodes[self.rules[rule].owner]
    }

    pub fn reads_ahead(&self, rule: RuleId) -> bool {
        self.owner(rule).reads_ahead
    }

    pub fn type_of(&self, symbol: Symbol) -> TypeId {
        match symbol {
            Symbol::Token(token) => self.tokens[token].ty,
            Symbol::Rule(rule) => self.rules[rule].output,
        }
    }

    /// The rules that each rule names.
    pub fn calls(&self) -> Graph<RuleId> {
        self.rules.map(|rule| {
            rule.productions
                .iter()
                .flat_map(Production::rules)
                .collect::<Vec<_>>()
        })
    }

    /// The `greedy` tokens of each written rule, shared within its cycle.
    pub fn greedy_tokens(&self) -> IdVec<NodeId, TokenSet> {
        let mut by_cycle = self.nodes.map(|_| TokenSet::default());
        self.nodes.iter().for_each(|node| {
            by_cycle[node.cycle].extend(node.greedy.iter().map(|&(token, _)| token))
        });
        self.nodes.map(|node| by_cycle[node.cycle].clone())
    }

    /// Each with the token that it also serves as.
    pub fn soft_keywords(&self) -> Vec<(TokenId, TokenId)> {
        self.tokens
            .entries()
            .filter_map(|(id, token)| Some((id, token.serves_as?)))
            .collect()
    }

    /// The tokens that can stand where one of these is wanted: they, and their soft keywords.
    pub fn with_soft_keywords(&self, tokens: &TokenSet) -> TokenSet {
        let is_soft = |token: &Token| token.serves_as.is_some_and(|host| tokens.contains(host));
        let soft = self.tokens.entries().filter(|(_, token)| is_soft(token));
        soft.map(|(id, _)| id).chain(tokens.iter()).collect()
    }

    /// Whether what is there depends on the caller's flags, or on [`FlagId::MISTAKES`].
    pub fn has_conditions(&self) -> bool {
        let mut steps = self
            .rules
            .iter()
            .flat_map(|rule| &rule.productions)
            .flat_map(|it| &it.steps);
        steps.any(|step| matches!(step, Step::When(_)))
    }

    /// The flags that the caller sets.
    pub fn public_flags(&self) -> impl Iterator<Item = (FlagId, &Flag)> {
        self.flags.entries().filter(|(_, flag)| flag.is_public)
    }

    /// A bit for each of those that is on unless it is set.
    pub fn default_flags(&self) -> u64 {
        let bits = self
            .public_flags()
            .map(|(id, flag)| Setting::of(id, flag.default).on);
        bits.sum()
    }

    /// The words of each `#[mistake]`. Its number is its index here.
    pub fn mistakes(&self) -> impl Iterator<Item = &str> {
        self.reductions.iter().filter_map(Reduction::mistake)
    }

    pub fn has_preconditions(&self) -> bool {
        self.tokens.iter().any(Token::has_precondition)
    }

    /// Whether a test names a skip.
    pub fn has_gaps(&self) -> bool {
        self.tokens.iter().any(|token| token.gap != 0)
    }

    /// What the runtime is told that a skip adds to the gap. The blanks of layout may stand for any skip.
    pub fn gap_of(&self, token: TokenId) -> Gap {
        match token {
            TokenId::BLANK => Gap::from(self.layout.is_some() && self.has_gaps()),
            _ => self.tokens[token].gap,
        }
    }

    pub fn has_contextual(&self) -> bool {
        self.tokens.iter().any(|token| token.contextual.is_some())
    }

    pub fn recovers(&self) -> bool {
        self.rules.iter().any(|rule| rule.fallback.is_some())
            || self.tokens.iter().any(|token| token.fallback.is_some())
    }
}
