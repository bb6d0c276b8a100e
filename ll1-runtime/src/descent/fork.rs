//! How descent learns the way at a fork. The machine's module `fork` has the idea.

use super::handover::Lookahead;
use super::{Depth, Parser, at_level};
use crate::machine::{CallStack, Callers, Guide, Scout, Site, Stop, Way};

/// A fork, at one minimum precedence.
#[derive(Clone, Copy)]
pub struct Fork {
    /// The first state of its prediction.
    prediction: usize,
    /// Where `Grammar::value_code` has it.
    place: usize,
}

impl Fork {
    /// `prediction` is that of the loosest level, and `places` has one for each.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn new(prediction: usize, places: &[usize], minimum: u32) -> Self {
        Self {
            prediction: prediction + minimum as usize,
            place: at_level(places, minimum),
        }
    }
}

impl<S, E> Parser<'_, S, E>
where
    Self: Lookahead,
{
    /// The way to take.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fork(
        &mut self,
        guide: &mut Guide<'_>,
        depth: Depth,
        callers: &Callers<'_>,
        fork: Fork,
    ) -> Result<Way, Stop> {
        match self.foresee(fork.prediction) {
            Some(way) => {
                guide.pass();
                Ok(way)
            }
            None => self.read_ahead(guide, depth, callers, fork),
        }
    }

    #[inline(never)]
    fn read_ahead(
        &mut self,
        guide: &mut Guide<'_>,
        depth: Depth,
        callers: &Callers<'_>,
        fork: Fork,
    ) -> Result<Way, Stop> {
        let predicted = self.predict(fork.prediction);
        let site = Site {
            place: fork.place,
            depth_left: depth.0.into(),
            stack: CallStack::Descent(callers),
        };
        let show = &mut |scout: &mut Scout<'_>| self.show(scout);
        guide.way(predicted, site, show).ok_or(Stop)
    }
}
