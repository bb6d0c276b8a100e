//! The blocks of a descent function.
//!
//! The plan gives every value a variable. Where that is only handed on, the printer leaves it out, and
//! passes down what is to happen to the value instead:
//!
//! ```text
//! v1 = choose                          match p.byte() {
//!   on "(": v0 = call list(); yield v0     b'(' => Self::list(p, depth),
//!   otherwise: fail                        _ => p.fail(),
//! yield v1                             }
//! ```

use proc_macro2::{Ident, Literal, TokenStream, TokenTree};
use quote::quote;

use super::{Needs, locals};
use crate::base::ids::IdVec;
use crate::emit::Emitter;
use crate::grammar::{Action, ReductionId, TokenId};
use crate::plan::descent::{
    Arm, Block, Case, Choice, Descent, End, Expr, Function, Holds, Let, Site, VarId,
};

/// Prints the inside of one function.
pub struct Body<'a> {
    pub(super) emitter: &'a Emitter<'a>,
    pub(super) descent: &'a Descent,
    pub(super) function: &'a Function,
    names: IdVec<VarId, Option<Ident>>,
    pub(super) needs: &'a mut Needs,
    /// That of the innermost loop.
    pub(super) deferred: &'a [Case],
}

/// What happens to the value of a block.
#[derive(Clone, Copy, PartialEq)]
pub enum Then {
    /// It is the value of the Rust block.
    Yield,
    /// It is the function's result.
    Finish,
    /// It ends the innermost loop.
    Break,
}

impl<'a> Body<'a> {
    pub fn new(
        emitter: &'a Emitter<'a>,
        descent: &'a Descent,
        function: &'a Function,
        needs: &'a mut Needs,
    ) -> Self {
        let names = locals::names(emitter, function);
        needs
            .locals
            .extend(names.iter().flatten().map(Ident::to_string));
        Self {
            emitter,
            descent,
            function,
            names,
            needs,
            deferred: &[],
        }
    }

    pub fn parameters(&self) -> Vec<TokenStream> {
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

    pub(super) fn variable(&self, id: VarId) -> TokenStream {
        let name = &self.names[id];
        match self.function.variables[id].holds {
            Holds::Level(level) => TokenTree::from(Literal::u32_unsuffixed(level)).into(),
            _ => quote!(#name),
        }
    }

    pub(super) fn variables(&self, ids: &[VarId]) -> Vec<TokenStream> {
        ids.iter().map(|&id| self.variable(id)).collect()
    }

    pub(super) fn binding(&self, id: VarId) -> TokenStream {
        let name = &self.names[id];
        let mutable = self.function.variables[id].is_mutable.then(|| quote!(mut));
        quote!(#mutable #name)
    }

    pub(super) fn type_of(&self, holds: Holds) -> TokenStream {
        match holds {
            Holds::Value(ty) => self.emitter.carried_type(ty),
            Holds::NodeStart if self.descent.builds_tree => quote!(O::Mark),
            Holds::NodeStart => quote!(usize),
            Holds::Follow => quote!(u64),
            Holds::Callers => quote!(ll1::rt::Callers),
            Holds::MinPrecedence | Holds::Level(_) => quote!(u32),
            Holds::Selector(selector) => self.selector_type(selector),
        }
    }

    pub(super) fn block(&mut self, block: &'a Block, then: Then) -> TokenStream {
        let (lets, last) = match block.lets.split_last() {
            Some((last, others)) if is_handed_on(last, &block.end) => (others, Some(&last.expr)),
            _ => (&block.lets[..], None),
        };
        let mut code = TokenStream::new();
        for run in lets.chunk_by(|a, b| closed(a).zip(closed(b)).is_some_and(|(a, b)| a.0 == b.0)) {
            code.extend(match run {
                [only] => self.statement(only),
                _ => self.close_all(run),
            });
        }
        code.extend(match (&block.end, last) {
            (End::Value(_), Some(Expr::Block(inner))) => self.block(inner, then),
            (End::Value(_), Some(expr)) => self.expr(expr, then),
            (End::Value(value), None) => deliver(then, value.map(|id| self.variable(id))),
            (End::Fail, _) if then == Then::Finish => quote!(p.fail()),
            (End::Fail, _) => quote!(return p.fail()),
            (End::Repeat { defers, updates }, _) => {
                let updates = updates.iter();
                let updates = updates.map(|(variable, value)| (*variable, last.unwrap_or(value)));
                self.repeat(*defers, updates.collect::<Vec<_>>(), then)
            }
        });
        code
    }

    /// Closes nodes of which each is the only child of the next.
    fn close_all(&mut self, lets: &[Let]) -> TokenStream {
        let (starts, kinds): (Vec<_>, Vec<_>) = lets.iter().filter_map(closed).unzip();
        let start = self.variable(starts[0]);
        let kinds = kinds.into_iter().map(|kind| self.node_kind(kind));
        quote!(tree.close_all(#start, &[#(#kinds),*]);)
    }

    fn statement(&mut self, Let { variable, expr }: &'a Let) -> TokenStream {
        let value = self.expr(expr, Then::Yield);
        let Some(id) = *variable else {
            let is_block = matches!(
                expr,
                Expr::Choose(_)
                    | Expr::Fork { .. }
                    | Expr::Ask(..)
                    | Expr::Block(_)
                    | Expr::Loop(_)
            );
            let semicolon = (!is_block).then(|| quote!(;));
            return quote!(#value #semicolon);
        };
        let variable = self.function.variables[id];
        if !variable.is_used {
            // Its type may be `#[must_use]`.
            return quote!(let _ = #value;);
        }
        let binding = self.binding(id);
        // A loop takes its selector apart before rustc has seen each variant made.
        let needs_type = variable.is_mutable && matches!(variable.holds, Holds::Selector(_));
        let ty = needs_type.then(|| self.type_of(variable.holds)).into_iter();
        quote!(let #binding #(: #ty)* = #value;)
    }

    pub(super) fn expr(&mut self, expr: &'a Expr, then: Then) -> TokenStream {
        let emitter = self.emitter;
        let value = match expr {
            Expr::Var(id) => self.variable(*id),
            Expr::NodeStart { .. } if self.descent.builds_tree => quote!(tree.start()),
            Expr::NodeStart { is_held: true } => quote!(p.start_of_held()),
            Expr::NodeStart { is_held: false } => quote!(p.start()),
            Expr::Close {
                kind,
                start,
                spares_single,
            } => {
                let start = self.variable(*start);
                let kind = self.node_kind(*kind);
                match spares_single {
                    true => quote!(tree.close_many(#start, #kind)),
                    false => quote!(tree.close(#start, #kind)),
                }
            }
            Expr::Mistake if self.descent.builds_tree => quote!(tree.mistake()?),
            Expr::Mistake => quote!(p.fail::<()>()?),
            Expr::Ask(question, answers) => {
                let question = self.question(*question);
                let [yes, no] = answers.each_ref().map(|block| self.arm(block, then));
                return quote!(match p.ask(#question) { true => #yes false => #no });
            }
            Expr::Take { token, how, keep } => {
                let mut taken = emitter.take(*token, *how);
                taken.extend(how.may_fail().then(|| quote!(?)));
                self.kept(*token, *keep, taken)
            }
            Expr::Hold { token, how } if self.descent.builds_tree => {
                let (kind, taken) = (emitter.kind(*token), emitter.take(*token, *how));
                let check = how.may_fail().then(|| quote!(?));
                quote!(tree.hold(#kind, #taken #check, p))
            }
            Expr::Release { .. } if self.descent.builds_tree => quote!(tree.release(p)),
            Expr::Hold { token, how } => emitter.hold(*token, *how),
            Expr::Release { token, keep } => self.kept(*token, *keep, quote!(p.release())),
            Expr::Call {
                function,
                arguments,
                nests,
            } => {
                let name = &emitter.names.functions[*function];
                let context = emitter.context_names(self.descent);
                let depth = match nests {
                    false => quote!(depth),
                    true if self.descent.builds_tree && emitter.plan.has_forks() => {
                        quote!(O::nested(p, depth)?)
                    }
                    true => quote!(depth.nested()?),
                };
                let arguments = self.variables(arguments);
                let call = quote!(Self::#name(#(#context,)* #depth #(, #arguments)*));
                return deliver_result(then, call);
            }
            Expr::Action {
                action,
                arguments,
                start,
            } => return self.action(*action, arguments, *start, then),
            Expr::Select {
                selector,
                head,
                arguments,
            } => {
                let size = self.descent.selectors[*selector].len();
                self.variant(*head, size, self.variables(arguments))
            }
            Expr::CheckPrecedence(minimum, level) => {
                let minimum = self.variable(*minimum);
                let level = Literal::u32_unsuffixed(*level);
                quote!(if #minimum > #level { return p.fail(); })
            }
            Expr::Follow(context) => self.context(context),
            Expr::Allow(context) => {
                let tokens = self.context(context);
                quote!(p.allow(#tokens))
            }
            Expr::Choose(choice) => return self.choice(choice, then),
            Expr::Fork {
                prediction,
                site,
                ways,
            } => return self.fork(*prediction, site, ways, then),
            Expr::Callers(site) => {
                let site = self.site(site);
                quote!(p.push_caller(#site))
            }
            Expr::Block(block) => {
                let block = self.block(block, then);
                return quote!({ #block });
            }
            Expr::Loop(whole) if then == Then::Finish && self.descent.builds_tree => {
                let (whole, done) = (self.whole_loop(whole), deliver(then, None));
                return quote!(#whole #done);
            }
            Expr::Loop(whole) => self.whole_loop(whole),
        };
        deliver(then, Some(value))
    }

    fn kept(&self, token: TokenId, keep: bool, taken: TokenStream) -> TokenStream {
        if self.descent.builds_tree {
            let kind = self.emitter.kind(token);
            quote!(tree.token(#kind, #taken, p))
        } else if keep {
            let value = self.emitter.token_value(token, &taken, &quote!(tokens));
            self.emitter
                .carried(self.emitter.grammar.tokens[token].ty, value)
        } else {
            taken
        }
    }

    fn action(
        &self,
        id: ReductionId,
        arguments: &[VarId],
        start: Option<VarId>,
        then: Then,
    ) -> TokenStream {
        let action = &self.emitter.grammar.reductions[id];
        let start = start.map(|id| self.variable(id));
        // Only a value that travels as it is can be returned in the `Result` of its check.
        let is_result = action.may_fail() && !self.emitter.plan.heights.is_tall(action.output);
        let run = |mut operands: Vec<TokenStream>| {
            if let (Action::NextItem, Some(list)) = (&action.action, operands.first_mut()) {
                *list = quote!(&mut #list);
            }
            let value = (self.emitter).action_value(id, &operands, &quote!(p.span(#start)));
            let unwrap = (!is_result).then(|| quote!(?));
            if action.narrows_error() {
                quote!(p.check_spanned(#value) #unwrap)
            } else if action.may_fail() {
                quote!(p.check(#value, #start) #unwrap)
            } else {
                value
            }
        };
        let refuse = quote!(.ok_or_else(|| p.too_tall())?);
        let value = (self.emitter).measured(id, &self.variables(arguments), run, &refuse);
        match is_result {
            true => deliver_result(then, value),
            false => deliver(then, Some(value)),
        }
    }

    fn choice(&mut self, choice: &'a Choice, then: Then) -> TokenStream {
        let next = self.emitter.lookahead(&choice.dispatch, self.needs);
        let mut arms = TokenStream::new();
        for arm in &choice.arms {
            let pattern = self.emitter.pattern(&choice.dispatch, &arm.on, self.needs);
            let guard = self.guard(arm);
            let body = self.arm(&arm.block, then);
            arms.extend(quote!(#pattern #guard => #body));
        }
        let default = self.arm(&choice.default, then);
        quote!(match #next { #arms _ => #default })
    }

    fn fork(
        &mut self,
        prediction: usize,
        site: &Site,
        ways: &'a [Block],
        then: Then,
    ) -> TokenStream {
        let prediction = self.prediction(prediction);
        let minimum = site.minimum.map(|id| self.variable(id)).into_iter();
        let prediction = quote!(#prediction #(+ #minimum as usize)*);
        let site = self.site(site);
        let mut arms = TokenStream::new();
        for (index, way) in ways.iter().enumerate() {
            let number = Literal::usize_unsuffixed(index);
            let body = self.arm(way, then);
            arms.extend(match index + 1 == ways.len() {
                true => quote!(_ => #body),
                false => quote!(#number => #body),
            });
        }
        if !self.descent.builds_tree {
            return quote!(match p.fork(#prediction, #site)? { #arms });
        }
        let finished = deliver(then, None);
        quote!(match O::fork(p, #prediction, #site)? { ll1::rt::FINISHED => { #finished } #arms })
    }

    fn guard(&self, arm: &Arm) -> Option<TokenStream> {
        let (minimum, level) = arm.precedence?;
        let minimum = self.variable(minimum);
        let level = Literal::u32_unsuffixed(level);
        Some(quote!(if #minimum <= #level))
    }

    /// What follows the `=>` of an arm.
    pub(super) fn arm(&mut self, block: &'a Block, then: Then) -> TokenStream {
        let code = self.block(block, then);
        let needs_braces = |tree| match tree {
            TokenTree::Punct(punct) => punct.as_char() == ';',
            TokenTree::Group(group) => group.delimiter() == proc_macro2::Delimiter::Brace,
            _ => false,
        };
        if code.is_empty() || code.clone().into_iter().any(needs_braces) {
            quote!({ #code })
        } else {
            quote!(#code,)
        }
    }
}

/// The start and the kind of a node that a statement is sure to make.
fn closed(statement: &Let) -> Option<(VarId, usize)> {
    match statement.expr {
        Expr::Close {
            kind,
            start,
            spares_single: false,
        } => Some((start, kind)),
        _ => None,
    }
}

/// Whether the end of a block does nothing but hand on the value of its last statement.
fn is_handed_on(last: &Let, end: &End) -> bool {
    match (end, &last.expr) {
        // In Rust these have a value even where the plan has none, or read better as a statement.
        (
            End::Value(None),
            Expr::Take { .. }
            | Expr::Hold { .. }
            | Expr::Release { .. }
            | Expr::Action { .. }
            | Expr::Close { .. }
            | Expr::Mistake
            | Expr::CheckPrecedence(..),
        ) => false,
        (End::Value(value), _) => *value == last.variable,
        (End::Repeat { defers, updates }, Expr::Action { .. } | Expr::Call { .. }) => {
            let is_last = |id: &VarId| Some(*id) == last.variable;
            defers.is_none() && matches!(&updates[..], [(_, Expr::Var(id))] if is_last(id))
        }
        _ => false,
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

/// The same for a value in a `Result`, which a function can return as it is.
fn deliver_result(then: Then, result: TokenStream) -> TokenStream {
    if then == Then::Finish {
        result
    } else {
        deliver(then, Some(quote!(#result?)))
    }
}
