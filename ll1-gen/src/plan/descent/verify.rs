//! Checks the functions in debug builds, so that a fault shows here and not as rustc's error in a user's
//! crate, or as a wrong parse:
//!
//! - A variable is defined before it is used, and a value is used at most once on any path.
//! - A round of a loop leaves the next one all that it had itself.
//! - Calls, actions, selectors and blocks get what they take, by number and by type.
//! - No token, and no byte that is dispatched on, leads to two arms of a choice.

use super::{
    Block, Case, Choice, Descent, Dispatch, End, Expr, Function, Holds, Loop, SelectorId, Site,
    VarId,
};
use crate::base::ids::Id;
use crate::grammar::{Action, Grammar, TokenId, TokenSet, TypeId};
use crate::plan::scanner::{Scanner, are_disjoint};

/// The error says what is wrong.
type Checked<T = ()> = Result<T, String>;

/// The variables that may be used at a place.
type Available = Vec<VarId>;

struct Verifier<'a> {
    grammar: &'a Grammar,
    scanner: &'a Scanner,
    descent: &'a Descent,
    function: &'a Function,
    /// The loops around the current place, innermost last, each with what its rounds start with.
    loops: Vec<(&'a Loop, Available)>,
}

impl Descent {
    /// Panics with the fault and the function that has it.
    pub(super) fn verify(&self, grammar: &Grammar, scanner: &Scanner) {
        for (id, function) in self.functions.entries() {
            let mut verifier = Verifier {
                grammar,
                scanner,
                descent: self,
                function,
                loops: Vec::new(),
            };
            if let Err(fault) = verifier.function() {
                panic!("{fault}, in\n{}", self.display_function(grammar, id));
            }
        }
        for (&entry, callers) in self.entries.iter().zip(&self.first_callers) {
            let function = &self.functions[entry];
            assert!(
                function.parameters.len()
                    == usize::from(function.takes_min_precedence())
                        + usize::from(grammar.has_contextual())
                        + usize::from(callers.is_some()),
                "an entry point has nothing to pass but a minimum precedence, `follow` and `callers`:\n{}",
                self.display(grammar)
            );
        }
    }
}

fn ensure(holds: bool, fault: &str) -> Checked {
    if holds { Ok(()) } else { Err(fault.into()) }
}

fn value_of(ty: TypeId) -> Option<Holds> {
    (ty != TypeId::UNIT).then_some(Holds::Value(ty))
}

impl<'a> Verifier<'a> {
    fn function(&mut self) -> Checked {
        let function = self.function;
        let available = function.parameters.clone();
        self.block(&function.body, value_of(function.output), available)
            .map(drop)
    }

    /// A known level serves as a minimum precedence.
    fn holds(&self, id: VarId) -> Holds {
        match self.function.variables[id].holds {
            Holds::Level(_) => Holds::MinPrecedence,
            holds => holds,
        }
    }

    /// Uses a variable, which moves it unless it is a number.
    fn consume(&self, id: VarId, available: &mut Available) -> Checked {
        let variable = self.function.variables[id];
        let position = available.iter().rposition(|&other| other == id);
        match (variable.holds, position) {
            (Holds::Level(_), _)
            | (Holds::NodeStart | Holds::MinPrecedence | Holds::Follow | Holds::Callers, Some(_)) =>
                {}
            (_, Some(position)) => _ = available.remove(position),
            (_, None) => return Err(format!("v{} is undefined or moved", id.index())),
        }
        Ok(())
    }

    fn pass(&self, arguments: &[VarId], wanted: &[Holds], available: &mut Available) -> Checked {
        let given: Vec<_> = arguments.iter().map(|&id| self.holds(id)).collect();
        if given != wanted {
            return Err(format!("{given:?} is given where {wanted:?} is wanted"));
        }
        arguments
            .iter()
            .try_for_each(|&id| self.consume(id, available))
    }

    /// Returns what is available after the block, or `None` if it never reaches its end.
    fn block(
        &mut self,
        block: &'a Block,
        wanted: Option<Holds>,
        mut available: Available,
    ) -> Checked<Option<Available>> {
        for statement in &block.lets {
            let holds = statement.variable.map(|id| self.holds(id));
            self.expr(&statement.expr, holds, &mut available)?;
            // The code has no `let` for a variable that is not used.
            let is_used = |&id: &VarId| self.function.variables[id].is_used;
            available.extend(statement.variable.filter(is_used));
        }
        match &block.end {
            End::Value(value) => {
                self.pass(value.as_slice(), wanted.as_slice(), &mut available)?;
                Ok(Some(available))
            }
            End::Fail => Ok(None),
            End::Repeat { defers, updates } => {
                self.repeat(*defers, updates, available)?;
                Ok(None)
            }
        }
    }

    fn expr(
        &mut self,
        expr: &'a Expr,
        wanted: Option<Holds>,
        available: &mut Available,
    ) -> Checked {
        let token_value = |token: TokenId, keep| {
            let ty = self.grammar.tokens[token].ty;
            value_of(ty).filter(|_| keep)
        };
        let given = match expr {
            Expr::Var(id) => return self.pass(&[*id], wanted.as_slice(), available),
            Expr::NodeStart { .. } => Some(Holds::NodeStart),
            Expr::Take { token, keep, .. } | Expr::Release { token, keep } => {
                token_value(*token, *keep)
            }
            Expr::Hold { .. } => None,
            Expr::Close { start, .. } => {
                self.pass(&[*start], &[Holds::NodeStart], available)?;
                None
            }
            Expr::Follow(context) | Expr::Allow(context) => {
                let follow = context.follow.map(|_| Holds::Follow);
                let minimum = context.minimum.map(|_| Holds::MinPrecedence);
                let wanted: Vec<_> = follow.into_iter().chain(minimum).collect();
                self.pass(&expr.operands(), &wanted, available)?;
                matches!(expr, Expr::Follow(_)).then_some(Holds::Follow)
            }
            Expr::CheckPrecedence(minimum, _) => {
                self.pass(&[*minimum], &[Holds::MinPrecedence], available)?;
                None
            }
            Expr::Call {
                function,
                arguments,
                ..
            } => {
                let callee = &self.descent.functions[*function];
                let holds = |&id: &VarId| callee.variables[id].holds;
                let parameters: Vec<_> = callee.parameters.iter().map(holds).collect();
                self.pass(arguments, &parameters, available)?;
                value_of(callee.output)
            }
            Expr::Action { action, .. } => {
                let action = &self.grammar.reductions[*action];
                let operands = expr.operands();
                let mut parameters: Vec<_> = action.operands().map(Holds::Value).collect();
                parameters.extend(action.needs_span().then_some(Holds::NodeStart));
                self.pass(&operands, &parameters, available)?;
                if let Action::NextItem = action.action {
                    self.assign(operands[0], available)?;
                    None
                } else {
                    value_of(action.output)
                }
            }
            Expr::Select {
                selector,
                head,
                arguments,
            } => {
                let variant = &self.descent.selectors[*selector][*head];
                self.pass(arguments, variant, available)?;
                Some(Holds::Selector(*selector))
            }
            Expr::Choose(choice) => {
                self.dispatch(choice, available)?;
                let arms = choice.arms.iter().map(|arm| &arm.block);
                return self.one_of(arms.chain([&choice.default]), wanted, available);
            }
            Expr::Callers(site) => {
                self.pass_callers(expr, site, available)?;
                Some(Holds::Callers)
            }
            Expr::Fork { site, ways, .. } => {
                self.pass_callers(expr, site, available)?;
                return self.one_of(ways, wanted, available);
            }
            Expr::Ask(_, answers) => return self.one_of(&**answers, wanted, available),
            Expr::Mistake => None,
            Expr::Block(block) => return self.one_of([&**block], wanted, available),
            Expr::Loop(whole) => return self.whole_loop(whole, wanted, available),
        };
        ensure(given == wanted, "a variable has not the type of its value")
    }

    fn pass_callers(&self, expr: &Expr, site: &Site, available: &mut Available) -> Checked {
        let mut wanted = vec![Holds::Callers];
        wanted.extend(site.minimum.map(|_| Holds::MinPrecedence));
        wanted.extend(site.follow.map(|_| Holds::Follow));
        self.pass(&expr.operands(), &wanted, available)
    }

    fn assign(&self, id: VarId, available: &mut Available) -> Checked {
        if !available.contains(&id) {
            available.push(id);
        }
        let is_mutable = self.function.variables[id].is_mutable;
        ensure(is_mutable, "a variable changes but is not mutable")
    }

    /// After one of these blocks has run, only what none of them moves is surely available.
    fn one_of(
        &mut self,
        blocks: impl IntoIterator<Item = &'a Block>,
        wanted: Option<Holds>,
        available: &mut Available,
    ) -> Checked {
        let before = available.clone();
        for block in blocks {
            if let Some(after) = self.block(block, wanted, before.clone())? {
                available.retain(|id| after.contains(id));
            }
        }
        Ok(())
    }

    fn dispatch(&self, choice: &Choice, available: &mut Available) -> Checked {
        for (minimum, _) in choice.arms.iter().filter_map(|arm| arm.precedence) {
            self.pass(&[minimum], &[Holds::MinPrecedence], available)?;
        }
        let sets = || choice.arms.iter().map(|arm| &arm.on);
        ensure(
            TokenSet::shared(sets()).is_empty(),
            "two arms share a token",
        )?;
        let bytes: Vec<_> = match &choice.dispatch {
            Dispatch::Kind => Vec::new(),
            Dispatch::Byte => sets()
                .map(|on| self.scanner.first_bytes(on.iter()))
                .collect::<Vec<_>>(),
            Dispatch::Scan(lookups) => lookups
                .iter()
                .map(|(bytes, _)| bytes.clone())
                .collect::<Vec<_>>(),
        };
        ensure(are_disjoint(&bytes), "a byte leads two ways")
    }

    fn whole_loop(
        &mut self,
        whole: &'a Loop,
        wanted: Option<Holds>,
        available: &mut Available,
    ) -> Checked {
        self.loops.push((whole, available.clone()));
        if let Some(selector) = whole.selector {
            let Holds::Selector(id) = self.holds(selector) else {
                return Err("a loop's selector is none".into());
            };
            self.consume(selector, available)?;
            self.variants(id, &whole.heads)?;
        }
        let before = available.clone();
        for head in &whole.heads {
            let start = [&before[..], &head.bindings].concat();
            if let Some(after) = self.block(&head.block, wanted, start)? {
                available.retain(|id| after.contains(id));
            }
        }
        self.loops.pop();
        // Deferred work runs many times, so it has only what was pushed for it, and the result so far.
        for case in &whole.deferred {
            let start = [&case.bindings, whole.result.as_slice()].concat();
            self.block(&case.block, wanted, start)?;
        }
        Ok(())
    }

    fn variants(&self, selector: SelectorId, heads: &[Case]) -> Checked {
        let holds = |head: &Case| {
            head.bindings
                .iter()
                .map(|&id| self.holds(id))
                .collect::<Vec<_>>()
        };
        let variants: Vec<Vec<_>> = heads.iter().map(holds).collect::<Vec<_>>();
        let fits = variants == self.descent.selectors[selector];
        ensure(fits, "a loop's heads differ from its selector's variants")
    }

    fn repeat(
        &mut self,
        defers: Option<usize>,
        updates: &'a [(VarId, Expr)],
        mut available: Available,
    ) -> Checked {
        let (whole, at_start) = self.loops.last().cloned().ok_or("a repeat has no loop")?;
        for &id in defers.map_or(&[][..], |index| &whole.deferred[index].bindings) {
            self.consume(id, &mut available)?;
        }
        for (variable, value) in updates {
            self.expr(value, Some(self.holds(*variable)), &mut available)?;
        }
        for (variable, _) in updates {
            self.assign(*variable, &mut available)?;
        }
        let is_whole = at_start.iter().all(|id| available.contains(id));
        ensure(is_whole, "a round moves a value that the next one needs")
    }
}
