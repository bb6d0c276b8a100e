//! Before which tokens a reading can end its rule.
//!
//! Without tests that is any or none, and `END` among the tokens that a reading is alive for says so. With
//! them, each token also has a *marker*, which stands for the end of the rule before that token. So the
//! readings of `NAME &"(" | NAME !"("` fall into two classes like any others, and in `"else" x | !"else"`
//! the `"else"` does not extend a complete match.

use super::Context;
use crate::base::ids::Id;
use crate::grammar::{TokenId, TokenSet};
use crate::transform::{Branch, Op, State};

impl Context<'_> {
    /// What a reading is alive for that can end before these tokens. `END` is among them only if all are.
    pub fn markers(&self, tokens: &TokenSet) -> TokenSet {
        let Some(filters) = &self.sets.filters else {
            return tokens.clone();
        };
        let offset = self.grammar.tokens.len();
        let real = tokens.iter().filter(|&token| token != TokenId::END);
        let markers = real.map(|token| TokenId::new(offset + token.index()));
        markers
            .chain((*tokens == filters.all).then_some(TokenId::END))
            .collect()
    }

    pub fn can_end(&self, ahead: &TokenSet) -> bool {
        ahead.intersects(&self.ends)
    }

    /// Those of some tokens before which a reading that is alive for `ahead` can end.
    pub fn ends_before(&self, ahead: &TokenSet, tokens: &TokenSet) -> TokenSet {
        let offset = self.grammar.tokens.len();
        let can_end = |token: &TokenId| match self.sets.filters {
            Some(_) => ahead.contains(TokenId::new(offset + token.index())),
            None => ahead.contains(TokenId::END),
        };
        tokens
            .difference(&self.ends)
            .iter()
            .filter(can_end)
            .collect()
    }

    /// With `END` for any markers.
    pub fn without_markers(&self, ahead: &TokenSet) -> TokenSet {
        let mut tokens = ahead.difference(&self.ends);
        tokens.extend(self.can_end(ahead).then_some(TokenId::END));
        tokens
    }

    /// Once a state has all its branches, gives those that end the rule the tokens that no other takes.
    pub fn settle_endings(&self, state: &mut State) {
        let mut endings = Vec::new();
        for (index, branch) in state.branches.iter_mut().enumerate() {
            if self.can_end(&branch.on) {
                endings.push((index, branch.on.intersection(&self.ends)));
                branch.on = branch.on.difference(&self.ends);
            }
        }
        if state.asks.is_some() {
            return;
        }
        let Some(filters) = self
            .sets
            .filters
            .as_ref()
            .filter(|_| state.is_exact && !endings.is_empty() || endings.len() > 1)
        else {
            assert!(endings.len() < 2, "classes share no token");
            state.default = state.default.or(endings.first().map(|&(index, _)| index));
            return;
        };
        state.is_exact = true;
        let taken = state.first();
        let mut refused = filters.all.difference(&taken).difference(&self.ends);
        let mut lists = Vec::new();
        for (index, markers) in endings {
            let tokens = self.ends_before(&markers, &refused);
            refused = refused.difference(&tokens);
            lists.push((index, tokens));
        }
        // The longest list needs no code. A branch of operators falls back on the default, so it needs one.
        let longest = (0..lists.len())
            .max_by_key(|&at| lists[at].1.len())
            .unwrap_or(0);
        let has_levels = state.branches.iter().any(|branch| branch.level.is_some());
        if has_levels || lists[longest].1.len() >= refused.len() {
            state.default = Some(lists.remove(longest).0);
            lists.push((state.branches.len(), refused));
            state
                .branches
                .push(Branch::new(TokenSet::default(), vec![Op::Fail]));
        }
        for (index, tokens) in lists {
            let may_end = state.branches[index].ops != [Op::Fail];
            for token in tokens.iter() {
                // A soft keyword that nothing wants as one goes with its host.
                let is_wanted = may_end && self.sets.follow[state.rule].contains(token);
                let host = self.grammar.tokens[token]
                    .serves_as
                    .filter(|&host| !is_wanted && taken.contains(host));
                let with_host =
                    host.and_then(|host| state.branches.iter().position(|it| it.on.contains(host)));
                state.branches[with_host.unwrap_or(index)].on.insert(token);
            }
        }
        state
            .branches
            .pop_if(|last| last.on.is_empty() && last.ops == [Op::Fail]);
    }
}
