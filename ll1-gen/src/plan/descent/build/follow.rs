//! The statements that keep track of contextual tokens. [`context`](crate::plan::context) has the idea.
//!
//! In each function here, `rest` are the ops of a branch of `state` that come after the place.

use super::Builder;
use crate::plan::descent::{Context, Expr, Holds, Let, VarId};
use crate::transform::{Op, StateId};

impl Builder<'_> {
    /// What comes before a token is taken.
    pub(super) fn allow(
        &mut self,
        state: StateId,
        rest: &[Op],
        minimum: Option<VarId>,
    ) -> Option<Let> {
        Some(Let {
            variable: None,
            expr: Expr::Allow(self.context_before(state, rest, minimum)?),
        })
    }

    /// What comes before a call, unless the same tokens can follow that as can follow `state`.
    pub(super) fn set_follow(
        &mut self,
        state: StateId,
        rest: &[Op],
        minimum: Option<VarId>,
    ) -> Option<Let> {
        let verdicts = self.context.verdicts.as_ref()?;
        if verdicts.of_rest(state, rest) == [verdicts.pass_all()] {
            return None;
        }
        let expr = Expr::Follow(self.context_before(state, rest, minimum)?);
        self.follow = Some(self.variable(Holds::Follow));
        Some(Let {
            variable: self.follow,
            expr,
        })
    }

    fn context_before(
        &mut self,
        state: StateId,
        rest: &[Op],
        minimum: Option<VarId>,
    ) -> Option<Context> {
        let mut verdicts = self.context.verdicts.as_ref()?.of_rest(state, rest);
        if let Some(Holds::Level(level)) = minimum.map(|id| self.variables[id].holds) {
            verdicts = vec![verdicts[(level as usize).min(verdicts.len() - 1)]];
        }
        let minimum = minimum.filter(|_| verdicts.len() > 1);
        let follow = self
            .follow
            .filter(|_| verdicts.iter().any(|it| it.passes != 0));
        Some(Context {
            verdicts,
            minimum: minimum.map(|id| self.used(id)),
            follow: follow.map(|id| self.used(id)),
        })
    }
}
