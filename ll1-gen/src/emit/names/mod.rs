//! Rust's names for the things of a grammar. Only names that would be equal get a number.

mod actions;
mod tokens;

pub use crate::base::words::{Scope, ident, is_keyword, snake, word};

use proc_macro2::Ident;

use crate::base::ids::{Id, IdVec};
use crate::base::words::rule_name;
use crate::grammar::{Grammar, NodeId, Origin, ReductionId, TokenId};
use crate::plan::descent::{Descent, Function, FunctionId};
use crate::plan::scanner::{Matcher, MatcherId};
use crate::plan::{Generated, Plan};
use tokens::token_name;

const BUILT_IN: [&str; 3] = ["EndOfInput", "InvalidText", "SkippedText"];

/// The names that users see.
pub struct Public {
    /// What follows `parse` in the function of each entry point: `_sum`.
    pub entries: Vec<Ident>,
    /// The variants of `ll1::Token`.
    pub tokens: IdVec<TokenId, Ident>,
    /// The variants of `ll1::Rule`.
    pub rules: IdVec<NodeId, Ident>,
}

pub struct Names {
    pub public: Public,
    /// The constants of `ll1::kind`.
    pub kinds: IdVec<TokenId, Ident>,
    /// The functions of `ll1::Actions`: one for each action, and one for the value of each token.
    pub actions: IdVec<ReductionId, Ident>,
    pub extractors: IdVec<TokenId, Ident>,
    /// The functions of `ll1::Rules`, and those of `ll1::Nodes`.
    pub functions: IdVec<FunctionId, Ident>,
    /// The functions of `ll1::scan`.
    pub matchers: IdVec<MatcherId, Ident>,
    /// Each mode in lower case.
    pub modes: Vec<String>,
    /// The table back end's stacks, each after the type that it holds.
    pub stacks: Vec<Ident>,
}

impl Public {
    pub fn new(grammar: &Grammar) -> Self {
        // The names that the user chose come before those that we make of literals.
        let mut order: Vec<_> = grammar.tokens.ids().collect();
        order[BUILT_IN.len()..].sort_by_key(|&token| !grammar.tokens[token].is_named);
        let mut scope = Scope::default();
        let mut tokens = grammar.tokens.map(|_| None);
        for token in order {
            let wish = match BUILT_IN.get(token.index()) {
                Some(&name) => name.into(),
                None => token_name(&grammar.tokens[token]),
            };
            tokens[token] = Some(scope.take(&wish, ""));
        }
        let mut scope = Scope::default();
        let rule = |name: &str| scope.take(&rule_name(name), "");
        let rules = grammar.nodes.iter().map(|node| &node.name[..]).map(rule);
        let entries = grammar.entries.iter().map(|&id| &grammar.rules[id].name);
        Self {
            entries: distinct(entries.map(|name| format!("_{}", word(name)))),
            tokens: tokens.iter().flatten().cloned().collect(),
            rules: rules.collect(),
        }
    }

    /// `left_paren`
    pub fn token_word(&self, token: TokenId) -> String {
        snake(&self.tokens[token].to_string())
    }
}

impl Names {
    pub fn new(grammar: &Grammar, plan: &Plan, generated: &Generated) -> Self {
        let public = Public::new(grammar);
        let token_words = || grammar.tokens.ids().map(|id| public.token_word(id));
        let kinds = distinct(token_words().map(|word| word.to_ascii_uppercase()));

        let mut scope = Scope::default();
        scope.take("token_kind", "_");
        let actions = actions::names(grammar, &public, &mut scope);
        let extractors = token_words().map(|word| scope.take(&format!("{word}_value"), "_"));
        let extractors = extractors.collect();

        let descent = generated.tree_descent.as_ref();
        let functions = descent.map(|descent| function_names(grammar, descent));
        let matchers = generated.scanner.matchers.iter();
        let matchers = distinct(matchers.map(|matcher| matcher_name(grammar, &public, matcher)));
        let modes = grammar.modes.iter();
        let modes: Vec<_> = distinct(modes.map(|name| format!("mode_{}", snake(&word(name)))));
        let types = plan.machine.stacks.iter().map(|&ty| grammar.types.name(ty));
        let stacks = distinct(types.map(|ty| format!("{}_stack", type_word(&ty))));
        Self {
            public,
            kinds,
            actions,
            extractors,
            functions: functions.unwrap_or_default(),
            matchers,
            modes: modes.iter().map(Ident::to_string).collect(),
            stacks,
        }
    }
}

fn distinct<C: FromIterator<Ident>>(wishes: impl Iterator<Item = String>) -> C {
    let mut scope = Scope::default();
    wishes.map(|wish| scope.take(&wish, "_")).collect()
}

/// `Vec<Stmt<'input>>` as `vec_stmt`.
fn type_word(ty: &str) -> String {
    const MAX_WORDS: usize = 4;
    let pieces = ty.split(|c: char| !c.is_ascii_alphanumeric() && !matches!(c, '\'' | ':'));
    let pieces = pieces.filter_map(|path| path.rsplit(':').next());
    let words = pieces.filter(|piece| piece.starts_with(|c: char| c.is_ascii_alphabetic()));
    let words: Vec<_> = words.take(MAX_WORDS).map(word).collect();
    if words.is_empty() {
        "value".into()
    } else {
        snake(&words.join("_"))
    }
}

fn function_names(grammar: &Grammar, descent: &Descent) -> IdVec<FunctionId, Ident> {
    /// The arguments of a rule can make its name any length.
    const MAX_NAME: usize = 40;
    let is_written = |function: &Function| {
        function.is_root && grammar.rules[function.rule].origin == Origin::Written
    };
    let wish = |function: &Function| {
        let rule = &grammar.rules[function.rule];
        let owner = word(&grammar.owner(function.rule).name);
        match rule.origin {
            _ if !function.is_root => format!("{owner}_rest"),
            Origin::Written if rule.name.len() > MAX_NAME => owner,
            Origin::Written => word(&rule.name),
            Origin::Operand => format!("{owner}_operand"),
            Origin::Tail => format!("{owner}_tail"),
            Origin::List(..) => format!("{owner}_list"),
            Origin::Part => format!("{owner}_group"),
        }
    };
    // A written rule `x_tail` keeps its name, and the tail of `x` gets a number.
    let mut order: Vec<_> = descent.functions.entries().collect();
    order.sort_by_key(|(_, function)| !is_written(function));
    let mut scope = Scope::default();
    scope.take("try_by_number", "_");
    scope.take("build_by_number", "_");
    let mut names = descent.functions.map(|_| None);
    for (id, function) in order {
        names[id] = Some(scope.take(&snake(&wish(function)), "_"));
    }
    names.iter().flatten().cloned().collect()
}

/// After its tokens: `number`, `less_or_less_equal`. Keywords go by the name that they look like.
fn matcher_name(grammar: &Grammar, public: &Public, matcher: &Matcher) -> String {
    const MAX_WORDS: usize = 3;
    let mut tokens: Vec<_> = matcher.tokens.iter().collect();
    if tokens.iter().any(|&token| grammar.tokens[token].is_named) {
        tokens.retain(|&token| grammar.tokens[token].is_named);
    }
    let word = |&token: &TokenId| match &grammar.tokens[token] {
        token if token.is_skip && !token.is_named => "skipped".into(),
        _ => public.token_word(token),
    };
    let mut words: Vec<String> = tokens.iter().map(word).collect::<Vec<_>>();
    words.dedup();
    match &words[..] {
        [] => "nothing".into(),
        [first, ..] if words.len() > MAX_WORDS => format!("{first}_or_similar"),
        _ => words.join("_or_"),
    }
}
