//! The statements of a descent function.

use std::collections::{BTreeSet, HashMap};

use proc_macro2::{Ident, Literal, TokenStream, TokenTree};
use quote::{format_ident, quote};

use super::tokens::Decision;
use crate::base::ids::{Id, IdVec};
use crate::emit::module::{one_of, variant};
use crate::emit::{Emitter, names};
use crate::grammar::{Action, MarkerId, TokenId};
use crate::plan::descent::{Arm, Block, End, Expr, Frame, Function, Holds, Loop, VarId, Variable};
use crate::transform::StateId;

pub struct Body<'a> {
    emitter: &'a Emitter<'a>,
    function: &'a Function,
    functions: &'a HashMap<StateId, Ident>,
    variables: IdVec<VarId, TokenTree>,
    enums: &'a mut BTreeSet<usize>,
    /// Those of the innermost loop.
    frames: &'a [Frame],
}

/// What happens to the value of a block.
#[derive(Clone, Copy, PartialEq)]
enum Then {
    Yield,
    /// It is the function's result.
    Finish,
    /// It ends the innermost loop.
    Break,
}

impl<'a> Body<'a> {
    pub fn new(
        emitter: &'a Emitter<'a>,
        function: &'a Function,
        functions: &'a HashMap<StateId, Ident>,
        enums: &'a mut BTreeSet<usize>,
    ) -> Self {
        let grammar = emitter.grammar;
        let name = |id: VarId| {
            let stem = match function.variables[id].holds {
                Holds::Token(token) => names::snake(&emitter.names.tokens[token].to_string()),
                Holds::Rule(rule) if grammar.rules[rule].is_named() => {
                    names::snake(&emitter.names.rules[grammar.rules[rule].owner].to_string())
                }
                Holds::Rule(_) | Holds::Value(_) => "value".into(),
                Holds::Mark => "start".into(),
                Holds::Floor => "floor".into(),
                Holds::Level(level) => return Literal::u32_unsuffixed(level).into(),
                Holds::Head(_) => "next".into(),
            };
            format_ident!("{stem}_{}", id.index()).into()
        };
        Self {
            emitter,
            function,
            functions,
            variables: function.variables.ids().map(name).collect(),
            enums,
            frames: &[],
        }
    }

    pub fn parameters(&mut self) -> Vec<TokenStream> {
        let parameter = |&id: &VarId| {
            let binding = self.binding(id);
            let ty = self.type_of(self.function.variables[id].holds);
            quote!(#binding: #ty)
        };
        self.function.parameters.iter().map(parameter).collect()
    }

    pub fn statements(&mut self) -> TokenStream {
        self.block(&self.function.body, Then::Finish)
    }

    fn binding(&self, id: VarId) -> TokenStream {
        let name = &self.variables[id];
        if self.function.variables[id].is_mutable {
            quote!(mut #name)
        } else {
            quote!(#name)
        }
    }

    fn names(&self, variables: &[VarId]) -> Vec<TokenStream> {
        variables
            .iter()
            .map(|&id| &self.variables[id])
            .map(|name| quote!(#name))
            .collect()
    }

    fn type_of(&self, holds: Holds) -> TokenStream {
        let Emitter {
            grammar,
            plan,
            user,
            ..
        } = self.emitter;
        match holds {
            Holds::Token(token) => user.ty(grammar.tokens[token].ty).clone(),
            Holds::Rule(rule) => user.ty(grammar.rules[rule].output).clone(),
            Holds::Value(ty) => user.ty(ty).clone(),
            Holds::Mark => quote!(usize),
            Holds::Floor | Holds::Level(_) => quote!(u32),
            Holds::Head(state) => {
                let heads = plan.flow.heads(state);
                let taken = |&head: &StateId| {
                    tuple(
                        plan.parameters(head)
                            .map(|holds| self.type_of(holds))
                            .collect(),
                    )
                };
                let name = one_of(heads.len());
                let types = heads.iter().map(taken);
                quote!(ll1::#name<#(#types),*>)
            }
        }
    }

    /// The variant `index` of an enum with `size` of them. One alone needs no enum.
    fn variant(&mut self, index: usize, size: usize, fields: Vec<TokenStream>) -> TokenStream {
        let name = one_of(size);
        let variant = variant(index);
        let fields = tuple(fields);
        self.enums.extend((size > 1).then_some(size));
        if size > 1 {
            quote!(ll1::#name::#variant(#fields))
        } else {
            fields
        }
    }

    fn block(&mut self, block: &'a Block, then: Then) -> TokenStream {
        let is_value = |(variable, expr): &(Option<VarId>, Expr)| match block.end {
            End::Value(None) => {
                variable.is_none()
                    && !matches!(
                        expr,
                        Expr::Take { .. } | Expr::Hold(_) | Expr::Release { .. } | Expr::Act { .. }
                    )
            }
            End::Value(value) => value == *variable,
            _ => false,
        };
        let (last, lets) = match block.lets.split_last() {
            Some((last, others)) if is_value(last) => (Some(&last.1), others),
            _ => (None, &block.lets[..]),
        };
        let mut code: TokenStream = lets
            .iter()
            .map(|(variable, expr)| self.statement(*variable, expr))
            .collect();
        code.extend(match (last, &block.end) {
            (Some(Expr::Block(inner)), _) => self.block(inner, then),
            (Some(expr), _) => self.expr(expr, then),
            (None, End::Value(value)) => deliver(then, value.map(|id| self.names(&[id]).remove(0))),
            (None, End::Fail) if then == Then::Finish => quote!(p.fail()),
            (None, End::Fail) => quote!(return p.fail()),
            (None, End::Repeat { frame, updates }) => self.repeat(*frame, updates, then),
        });
        code
    }

    fn statement(&mut self, variable: Option<VarId>, expr: &'a Expr) -> TokenStream {
        let (prelude, value) = match expr {
            Expr::Choose { arms, default } => self.choose(arms, default, Then::Yield),
            _ => (TokenStream::new(), self.expr(expr, Then::Yield)),
        };
        match variable {
            Some(id) if self.function.variables[id].is_used => {
                let binding = self.binding(id);
                let Variable {
                    holds, is_mutable, ..
                } = self.function.variables[id];
                // A loop takes its selector apart before rustc has seen each variant made.
                let ty = (is_mutable && matches!(holds, Holds::Head(_)))
                    .then(|| self.type_of(holds))
                    .into_iter();
                quote!(#prelude let #binding #(: #ty)* = #value;)
            }
            None if matches!(expr, Expr::Choose { .. }) => quote!(#prelude #value),
            _ => quote!(#prelude #value;),
        }
    }

    fn expr(&mut self, expr: &'a Expr, then: Then) -> TokenStream {
        let value = match expr {
            Expr::Var(id) => self.names(&[*id]).remove(0),
            Expr::Start { is_held: false } => quote!(p.start()),
            Expr::Start { is_held: true } => quote!(p.start_of_held()),
            Expr::Take { token, keep } => {
                let (mut taken, may_fail) = self.emitter.take(*token);
                taken.extend(may_fail.then(|| quote!(?)));
                self.kept(token.token, *keep, taken)
            }
            Expr::Hold(token) => match self.emitter.take(*token) {
                (taken, true) => quote!(p.hold(|p| #taken)?),
                (taken, false) => quote!(p.hold(|p| ll1::rt::Ok(#taken))?),
            },
            Expr::Release { token, keep } => self.kept(*token, *keep, quote!(p.release())),
            Expr::Call {
                function,
                arguments,
                nests,
            } => {
                let name = &self.functions[function];
                let context = self.emitter.context_names();
                let arguments = self.names(arguments);
                let depth = if *nests {
                    quote!(depth.nested()?)
                } else {
                    quote!(depth)
                };
                return attempt(
                    then,
                    quote!(Self::#name(#(#context,)* #depth #(, #arguments)*)),
                );
            }
            Expr::Act {
                marker,
                arguments,
                start,
            } => return self.act(*marker, arguments, *start, then),
            Expr::Head {
                index,
                of,
                arguments,
            } => self.variant(*index, *of, self.names(arguments)),
            Expr::Choose { arms, default } => {
                let (prelude, choice) = self.choose(arms, default, then);
                return quote!(#prelude #choice);
            }
            Expr::Block(block) => {
                let block = self.block(block, then);
                return quote!({ #block });
            }
            Expr::Loop(repetition) => self.repetition(repetition),
        };
        deliver(then, Some(value))
    }

    fn kept(&self, token: TokenId, keep: bool, taken: TokenStream) -> TokenStream {
        if keep {
            self.emitter.token_value(token, &taken, &quote!(tokens))
        } else {
            taken
        }
    }

    fn act(
        &self,
        id: MarkerId,
        arguments: &[VarId],
        start: Option<VarId>,
        then: Then,
    ) -> TokenStream {
        let marker = &self.emitter.grammar.markers[id];
        let start = start.map(|id| &self.variables[id]);
        let mut operands = self.names(arguments);
        if let (Action::NextItem, Some(list)) = (&marker.action, operands.first_mut()) {
            *list = quote!(&mut #list);
        }
        let value = self
            .emitter
            .marker_value(id, &operands, &quote!(p.span(#start)));
        if marker.may_fail() {
            attempt(then, quote!(p.check(#value, #start)))
        } else {
            deliver(then, Some(value))
        }
    }

    /// The prelude of the decision, and the `match`.
    fn choose(
        &mut self,
        arms: &'a [Arm],
        default: &'a Block,
        then: Then,
    ) -> (TokenStream, TokenStream) {
        let Decision {
            prelude,
            next,
            patterns,
        } = self
            .emitter
            .decision(&arms.iter().map(|arm| &arm.on).collect::<Vec<_>>());
        let guarded = |(pattern, arm): (TokenStream, &Arm)| {
            let Some((floor, level)) = arm.ceiling else {
                return pattern;
            };
            let floor = &self.variables[floor];
            let level = Literal::u32_unsuffixed(level);
            quote!(#pattern if #floor <= #level)
        };
        let patterns: Vec<_> = patterns
            .into_iter()
            .zip(arms)
            .map(guarded)
            .chain([quote!(_)])
            .collect();
        let bodies = arms
            .iter()
            .map(|arm| &arm.block)
            .chain([default])
            .map(|block| self.arm(block, then));
        (prelude, quote!(match #next { #(#patterns => #bodies)* }))
    }

    fn arm(&mut self, block: &'a Block, then: Then) -> TokenStream {
        let code = self.block(block, then);
        let is_statement = |tree| match tree {
            TokenTree::Punct(mark) => mark.as_char() == ';',
            tree => matches!(tree, TokenTree::Ident(word) if word == "match"),
        };
        if code.is_empty() || code.clone().into_iter().any(is_statement) {
            quote!({ #code })
        } else {
            quote!(#code,)
        }
    }

    fn repetition(
        &mut self,
        Loop {
            selector,
            heads,
            frames,
            result,
        }: &'a Loop,
    ) -> TokenStream {
        let outer = std::mem::replace(&mut self.frames, frames);
        let round = match selector {
            Some(selector) => {
                let arms: Vec<_> = (0..)
                    .zip(heads)
                    .map(|(index, (taken, block))| {
                        self.case(index, heads.len(), taken, block, Then::Break)
                    })
                    .collect();
                let selector = &self.variables[*selector];
                quote!(match #selector { #(#arms)* })
            }
            None => self.block(&heads[0].1, Then::Break),
        };
        self.frames = outer;
        if frames.is_empty() {
            return quote!(loop { #round });
        }
        let arms = (0..).zip(frames).map(|(index, frame)| {
            self.case(
                index,
                frames.len(),
                &frame.captures,
                &frame.body,
                Then::Yield,
            )
        });
        let arms: Vec<_> = arms.collect();
        let result = result.map_or(format_ident!("done").into(), |id| {
            self.variables[id].clone()
        });
        quote!({
            let mut pending = ll1::rt::Pending::EMPTY;
            let mut #result = loop { #round };
            while let ll1::rt::Some(frame) = pending.pop() { #result = match frame { #(#arms)* }; }
            #result
        })
    }

    /// An arm that takes a variant apart.
    fn case(
        &mut self,
        index: usize,
        size: usize,
        fields: &[VarId],
        block: &'a Block,
        then: Then,
    ) -> TokenStream {
        let pattern = self.variant(
            index,
            size,
            fields.iter().map(|&id| self.binding(id)).collect(),
        );
        let body = self.arm(block, then);
        quote!(#pattern => #body)
    }

    fn repeat(
        &mut self,
        frame: Option<usize>,
        updates: &'a [(VarId, Expr)],
        then: Then,
    ) -> TokenStream {
        let frames = self.frames;
        let frame = frame
            .map(|index| self.variant(index, frames.len(), self.names(&frames[index].captures)))
            .into_iter();
        let assignment = (!updates.is_empty()).then(|| {
            let values = tuple(
                updates
                    .iter()
                    .map(|(_, value)| self.expr(value, Then::Yield))
                    .collect(),
            );
            let variables =
                tuple(self.names(&updates.iter().map(|&(id, _)| id).collect::<Vec<_>>()));
            quote!(#variables = #values;)
        });
        let jump = (then != Then::Break).then(|| quote!(continue;));
        quote!(#(pending.push(#frame);)* #assignment #jump)
    }
}

/// `None` is `()`.
fn deliver(then: Then, value: Option<TokenStream>) -> TokenStream {
    match (then, value) {
        (Then::Yield, value) => quote!(#value),
        (Then::Finish, Some(value)) => quote!(ll1::rt::Ok(#value)),
        (Then::Finish, None) => quote!(ll1::rt::Ok(())),
        (Then::Break, value) => quote!(break #value),
    }
}

/// The same for a `Result`.
fn attempt(then: Then, result: TokenStream) -> TokenStream {
    if then == Then::Finish {
        result
    } else {
        deliver(then, Some(quote!(#result?)))
    }
}

fn tuple(mut items: Vec<TokenStream>) -> TokenStream {
    if items.len() == 1 {
        items.remove(0)
    } else {
        quote!((#(#items),*))
    }
}
