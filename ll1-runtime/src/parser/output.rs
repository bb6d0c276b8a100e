//! The generated functions that run no action. One body builds a tree, or only recognises, as its
//! [`Output`] has it.

use super::items::LONG_ITEM;
use super::{Depth, Parser, Scan, Taken};
use crate::fork::Site;
use crate::grammar::Function;
use crate::lexer::Kind;
use crate::machine::{Stop, Way};
use crate::tree::{Builder, Mark};

/// Each method does what the machine's instruction of that name does.
pub trait Output {
    /// Where a node starts.
    type Mark: Copy;

    fn start(&self) -> Self::Mark;

    fn close(&mut self, _start: Self::Mark, _rule: u16) {}

    /// Closes a node for each rule, the innermost first.
    fn close_all(&mut self, _start: Self::Mark, _rules: &[u16]) {}

    fn close_many(&mut self, _start: Self::Mark, _rule: u16) {}

    /// Stops at a `#[mistake]`, which recovery then finds again. To a trial it is no failure.
    fn mistake(&self) -> Result<(), Stop> {
        Ok(())
    }

    fn token<L: Scan>(&mut self, _: Kind, _: Taken<'_>, _: &mut Parser<'_, '_, L>) {}

    fn hold<'input, L: Scan>(&mut self, _: Kind, _: Taken<'input>, _: &mut Parser<'input, '_, L>) {}

    fn release<L: Scan>(&mut self, _: &mut Parser<'_, '_, L>) {}

    /// The way to take, or `FINISHED`.
    fn fork<L: Scan>(p: &mut Parser<'_, '_, L>, prediction: usize, site: Site)
    -> Result<Way, Stop>;

    /// The depth for a call that counts towards `max_depth`, in a grammar with forks.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn nested<L: Scan>(_: &Parser<'_, '_, L>, depth: Depth) -> Result<Depth, Stop> {
        depth.nested()
    }

    /// Runs the body of a function that is an item, or whose results trials remember. `function` is a [`Function`].
    fn call<'input, 'a, L: Scan>(
        &mut self,
        p: &mut Parser<'input, 'a, L>,
        function: u32,
        site: Site,
        body: impl FnOnce(&mut Parser<'input, 'a, L>, &mut Self) -> Result<(), Stop>,
    ) -> Result<(), Stop>;

    /// Has the machine do a call that is deep in the stack.
    fn bail_out<L: Scan>(
        &mut self,
        p: &mut Parser<'_, '_, L>,
        site: Site,
        starts: &[Self::Mark],
    ) -> Result<(), Stop>;
}

impl Output for Builder {
    type Mark = Mark;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn start(&self) -> Mark {
        self.mark()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn close(&mut self, start: Mark, rule: u16) {
        self.close_from(start, rule);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn close_all(&mut self, start: Mark, rules: &[u16]) {
        self.close_from(start, rules[0]);
        self.wrap_last(&rules[1..]);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn close_many(&mut self, start: Mark, rule: u16) {
        self.close_unless_single(start, rule);
    }

    #[inline]
    fn mistake(&self) -> Result<(), Stop> {
        Err(Stop)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn token<L: Scan>(&mut self, kind: Kind, token: Taken<'_>, p: &mut Parser<'_, '_, L>) {
        if L::HAS_SLOW_PATH && token.span.is_empty() {
            self.add_empty(kind);
        } else {
            self.add_token(kind, token.span, &mut p.trivia);
        }
    }

    #[inline]
    fn hold<'input, L: Scan>(
        &mut self,
        kind: Kind,
        token: Taken<'input>,
        p: &mut Parser<'input, '_, L>,
    ) {
        p.held[p.held_count] = Taken { kind, ..token };
        p.held_count += 1;
    }

    #[inline]
    fn release<L: Scan>(&mut self, p: &mut Parser<'_, '_, L>) {
        let token = p.release();
        Output::token(self, token.kind, token, p);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn fork<L: Scan>(
        p: &mut Parser<'_, '_, L>,
        prediction: usize,
        site: Site,
    ) -> Result<Way, Stop> {
        p.fork(prediction, site)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn call<'input, 'a, L: Scan>(
        &mut self,
        p: &mut Parser<'input, 'a, L>,
        function: u32,
        _: Site,
        body: impl FnOnce(&mut Parser<'input, 'a, L>, &mut Self) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let (function, at, mark) = (Function(function as u16), p.position.at, self.mark());
        let result = body(p, self);
        if function.is_item() && result.is_err() {
            p.note_failure(at, function.number());
        } else if function.is_item() && p.position.at - at >= LONG_ITEM {
            p.note_finished((at, mark), function.number(), self);
        }
        result
    }

    #[cold]
    #[inline(never)]
    fn bail_out<L: Scan>(
        &mut self,
        p: &mut Parser<'_, '_, L>,
        site: Site,
        starts: &[Mark],
    ) -> Result<(), Stop> {
        self.starts = starts.into();
        p.call_machine(site, |driver, source| driver.finish_call(source, self))?;
        // The skipped text before the next token goes back to where descent looks for it.
        p.trivia.splice(..0, self.trivia.drain(..));
        Ok(())
    }
}

/// Builds nothing. It is what trials run, and all that `parse_x` needs where there are no values.
pub struct Recogniser;

impl Output for Recogniser {
    type Mark = ();

    #[inline(always)]
    fn start(&self) {}

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn fork<L: Scan>(
        p: &mut Parser<'_, '_, L>,
        prediction: usize,
        site: Site,
    ) -> Result<Way, Stop> {
        p.recognise_fork(prediction, site)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn nested<L: Scan>(p: &Parser<'_, '_, L>, depth: Depth) -> Result<Depth, Stop> {
        p.trials.nest(depth)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn call<'input, 'a, L: Scan>(
        &mut self,
        p: &mut Parser<'input, 'a, L>,
        function: u32,
        site: Site,
        body: impl FnOnce(&mut Parser<'input, 'a, L>, &mut Self) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let function = Function(function as u16);
        if !function.is_remembered() {
            return body(p, self);
        }
        let function = function.number();
        if let Some(result) = p.recall(function, site) {
            return result;
        }
        let beginning = p.begin_call(site.depth);
        let result = body(p, self);
        p.end_call(function, site, &beginning, result);
        result
    }

    #[cold]
    #[inline(never)]
    fn bail_out<L: Scan>(
        &mut self,
        p: &mut Parser<'_, '_, L>,
        site: Site,
        _: &[()],
    ) -> Result<(), Stop> {
        p.effort.bailouts += 1;
        p.keeping_callers(site, |p| p.recognise_call(site))
    }
}
