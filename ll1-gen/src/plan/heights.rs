//! Which values carry their *height*: how many actions have wrapped them, one in another.
//!
//! A loop reads `1+1+…` to any length, but if each round puts the sum so far in a `Box`, Rust needs a frame for each
//! to drop it. So such a value travels as a `Tall`, and an action that would take it past `max_height` is an error:
//!
//! | Action | Height of its value |
//! |---|---|
//! | `l:sum "+" r:term { Sum(Box::new(l), Box::new(r)) }` | 1 + the greater of those of `l` and `r` |
//! | `mut l:list x:item { l.push(x); l }` | that of `l`, or 1 + that of `x` |
//! | `n:NUMBER { Number(n) }` | 0 |
//!
//! Most grammars need none of this. Where values get tall only by nesting, `max_depth` is limit enough.

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};

use crate::analysis::Shortest;
use crate::base::graph::{Components, Graph, reachable};
use crate::base::ids::IdVec;
use crate::grammar::{Action, Grammar, Reduction, RuleId, Shape, Step, Symbol, TypeId};
use crate::syntax::rust::Rust;

pub struct Heights {
    is_tall: IdVec<TypeId, bool>,
}

impl Heights {
    /// `grammar` is the rewritten form of `written`.
    pub fn new(written: &Grammar, grammar: &Grammar, shortest: &Shortest) -> Self {
        let types = &grammar.types.all;
        let mut owners: Graph<TypeId> = types.map(|_| Vec::new());
        let mut parts = owners.clone();
        for reduction in grammar.reductions.iter() {
            for ty in reduction.operands() {
                if [ty, reduction.output]
                    .iter()
                    .all(|&ty| may_own(&types[ty].shape))
                {
                    owners[ty].push(reduction.output);
                    parts[reduction.output].push(ty);
                }
            }
        }
        let cycles = Components::new(&owners);
        // Whether the value of an action can come back to it as a part.
        let recurs = |reduction: &Reduction| {
            let output = reduction.output;
            let is_in_cycle =
                |ty| cycles.of[ty] == cycles.of[output] && owners[ty].contains(&output);
            operands(grammar, reduction).any(|(ty, is_wrapped)| is_wrapped && is_in_cycle(ty))
        };
        let recurring: Vec<_> = written.reductions.iter().filter(|it| recurs(it)).collect();
        let by_nesting = recurring.len() as u64 * u64::from(grammar.max_depth);
        let has_limit =
            by_nesting > grammar.max_height.into() || has_chain(written, shortest, recurs);

        // A type between two cycles has to carry the height from one to the other.
        let roots = || recurring.iter().map(|it| it.output).filter(|_| has_limit);
        let (above, below) = (reachable(&owners, roots()), reachable(&parts, roots()));
        Self {
            is_tall: types.ids().map(|ty| above[ty] && below[ty]).collect(),
        }
    }

    pub fn is_tall(&self, ty: TypeId) -> bool {
        self.is_tall[ty]
    }

    pub fn has_any(&self) -> bool {
        self.is_tall.iter().any(|&is_tall| is_tall)
    }
}

/// The type of each operand, and whether the action's value may be a level above it.
pub fn operands<'a>(
    grammar: &'a Grammar,
    reduction: &'a Reduction,
) -> impl Iterator<Item = (TypeId, bool)> + 'a {
    let is_wrapped = move |index: usize, ty: TypeId| match &reduction.action {
        Action::User(code) => {
            let name = code.bindings[index].variable();
            let is_list =
                matches!(&grammar.types.all[ty].shape, Shape::Standard(name, _) if name == "Vec");
            let is_kept = |name| {
                returns(&code.body, &name)
                    || is_list && !is_in_new_list(code.body.tokens.clone(), &name)
            };
            !(ty == reduction.output && name.is_some_and(is_kept))
        }
        Action::FirstItem => true,
        Action::NextItem => index == 1,
        _ => false,
    };
    let inputs = reduction.inputs.iter().copied().enumerate();
    inputs
        .filter(|&(_, ty)| ty != TypeId::UNIT)
        .map(move |(index, ty)| (ty, is_wrapped(index, ty)))
}

/// Whether a value of this shape can hold one of the user's own types.
fn may_own(shape: &Shape) -> bool {
    match shape {
        Shape::Text => false,
        Shape::Tuple(parts) => parts.iter().any(may_own),
        Shape::Standard(_, part) => part.as_deref().is_some_and(may_own),
        Shape::Unknown { .. } => true,
    }
}

/// Whether a rule that starts or ends with itself, so that no depth limits it, has an action for which `recurs` holds.
/// A repetition has none: its list is as low as its items.
fn has_chain(grammar: &Grammar, shortest: &Shortest, recurs: impl Fn(&Reduction) -> bool) -> bool {
    let ends: Graph<RuleId> = grammar.rules.map(|rule| {
        let mut ends = Vec::new();
        for production in &rule.productions {
            let symbols: Vec<_> = production.symbols().collect();
            let are_nullable = |all: &[Symbol]| all.iter().all(|&it| shortest.is_nullable(it));
            for (at, &symbol) in symbols.iter().enumerate() {
                if let Symbol::Rule(callee) = symbol
                    && (are_nullable(&symbols[..at]) || are_nullable(&symbols[at + 1..]))
                {
                    ends.push(callee);
                }
            }
        }
        ends
    });
    let is_growing = |step: &Step| matches!(*step, Step::Reduce(id) if matches!(grammar.reductions[id].action, Action::User(_)) && recurs(&grammar.reductions[id]));
    let chains = Components::new(&ends);
    let productions = chains
        .cycles(&ends)
        .flatten()
        .flat_map(|&rule| &grammar.rules[rule].productions);
    productions
        .flat_map(|production| &production.steps)
        .any(is_growing)
}

/// Whether a block gives back a variable as its value, after at most changing it in place: `{ l.push(x); l }`.
fn returns(block: &Rust, name: &Ident) -> bool {
    let mut trees: Vec<_> = block.tokens.clone().into_iter().collect();
    if let [TokenTree::Group(group)] = &trees[..] {
        trees = group.stream().into_iter().collect();
    }
    let words: Vec<_> = trees.iter().map(ToString::to_string).collect();
    let mut name = name.to_string();
    let mut words = &words[..];
    if let [first, second, new, sign, old, end, rest @ ..] = words
        && [first, second, sign, old, end] == ["let", "mut", "=", &name, ";"]
    {
        (name, words) = (new.clone(), rest);
    }
    let Some((_, before)) = words.split_last().filter(|(last, _)| **last == name) else {
        return false;
    };
    let is_alone = before
        .last()
        .is_none_or(|word| word == ";" || word.ends_with('}'));
    let statements = trees[trees.len() - words.len()..trees.len() - 1]
        .iter()
        .cloned();
    is_alone && !moves(statements.collect(), &name)
}

/// Whether code may put another value in a variable, or move a part of it below another.
fn moves(code: TokenStream, name: &str) -> bool {
    let trees: Vec<_> = code.into_iter().collect();
    trees.iter().enumerate().any(|(at, tree)| match tree {
        TokenTree::Group(group) => moves(group.stream(), name),
        TokenTree::Ident(word) if word == name => {
            // `l = …` and `l.next = …`, but not `l.count += 1`.
            let is_path = |tree: &&TokenTree| {
                matches!(tree, TokenTree::Ident(_) | TokenTree::Literal(_))
                    || tree.to_string() == "."
            };
            let mut after = trees[at + 1..]
                .iter()
                .skip_while(is_path)
                .map(ToString::to_string);
            let is_assigned = after.next().is_some_and(|it| it == "=")
                && after.next().is_some_and(|it| it != "=");
            let statement = trees[at + 1..]
                .iter()
                .take_while(|it| it.to_string() != ";");
            let is_whole = trees.get(at + 1).is_some_and(|it| it.to_string() == "=");
            is_assigned && (is_whole || mentions(statement.cloned().collect(), name))
        }
        TokenTree::Ident(word) => {
            ["replace", "take", "swap"].iter().any(|it| word == it)
                && at > 0
                && trees[at - 1].to_string() == ":"
        }
        _ => false,
    })
}

/// Whether a list is named inside a `vec![…]`, as in `vec![Node::Group(l)]`. Else it is taken to be extended.
fn is_in_new_list(code: TokenStream, name: &Ident) -> bool {
    let trees: Vec<_> = code.into_iter().collect();
    trees.iter().enumerate().any(|(at, tree)| match tree {
        TokenTree::Group(group)
            if group.delimiter() == Delimiter::Bracket
                && at > 1
                && trees[at - 2].to_string() == "vec" =>
        {
            mentions(group.stream(), &name.to_string())
        }
        TokenTree::Group(group) => is_in_new_list(group.stream(), name),
        _ => false,
    })
}

fn mentions(code: TokenStream, name: &str) -> bool {
    code.into_iter().any(|tree| match tree {
        TokenTree::Group(group) => mentions(group.stream(), name),
        TokenTree::Ident(word) => word == name,
        _ => false,
    })
}
