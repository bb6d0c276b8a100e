//! Where the shades of a token choose different branches, the parser asks what was skipped before it:
//!
//! ```text
//! "++"  =>  postfix                    "++"  =>  if BREAK was skipped: end, else: postfix
//! else  =>  end               ->       else  =>  end
//! ```

use std::collections::BTreeMap;

use crate::grammar::{Gap, Grammar, TokenId, TokenSet};
use crate::transform::{Branch, Op, Question, State, StateId, States};

/// For each gap the branch that a token chooses, if any.
type Choices = Vec<(Gap, Option<usize>)>;

/// `shades` has those of each token by their gaps. Afterwards the state needs only the plain tokens.
pub fn ask(
    grammar: &Grammar,
    shades: &BTreeMap<TokenId, Vec<(Gap, TokenId)>>,
    states: &mut States,
    id: StateId,
) {
    let state = states[id].clone();
    let mut groups = BTreeMap::<Choices, TokenSet>::new();
    let mut unlisted = TokenSet::default();
    for (&token, shades) in shades {
        let spellings = [token]
            .into_iter()
            .chain((Some(token) == grammar.eof()).then_some(TokenId::END));
        let listing = |shade| state.branches.iter().position(|it| it.on.contains(shade));
        let choices: Choices = shades
            .iter()
            .map(|&(gap, shade)| (gap, listing(shade).or(state.default)))
            .collect();
        let effect = |choice: &(Gap, Option<usize>)| {
            choice
                .1
                .map(|index| (&state.branches[index].ops, state.branches[index].level))
        };
        if choices
            .iter()
            .any(|choice| effect(choice) != effect(&choices[0]))
        {
            groups.entry(choices).or_default().extend(spellings);
        } else if choices[0].1 == state.default {
            unlisted.extend(spellings);
        }
    }
    let in_doubt = TokenSet::union(groups.values());
    for branch in &mut states[id].branches {
        branch.on = match state.goes_by_token() {
            true => branch.on.difference(&in_doubt),
            false => TokenSet::union([&branch.on, &in_doubt]),
        };
    }
    for (choices, on) in groups.into_iter().filter(|_| state.goes_by_token()) {
        let branch = Asking {
            state: &state,
            on,
            states,
        }
        .branch(&choices);
        states[id].branches.push(branch);
    }
    shorten_lists(&mut states[id], state.branches.len(), unlisted);
}

/// Most tokens may need the question, as where a line break ends a statement. They are then the default, so that
/// none of them has to be scanned. `unlisted` are the tokens that go to the default, or fail.
fn shorten_lists(state: &mut State, first_new: usize, unlisted: TokenSet) {
    let new = first_new..state.branches.len();
    let Some(longest) = new.max_by_key(|&index| state.branches[index].on.len()) else {
        return;
    };
    if state.branches[longest].on.len() > unlisted.len()
        && state.branches.iter().all(|it| it.level.is_none())
    {
        match state.default.replace(longest) {
            Some(old) => _ = state.branches[old].on.add(&unlisted),
            None if unlisted.is_empty() => {}
            None => state.branches.push(Branch::new(unlisted, vec![Op::Fail])),
        }
    }
}

struct Asking<'a> {
    state: &'a State,
    on: TokenSet,
    states: &'a mut States,
}

impl Asking<'_> {
    fn branch(mut self, choices: &[(Gap, Option<usize>)]) -> Branch {
        // One check of the minimum precedence will do, unless the gap chooses between two operators.
        let chosen = choices
            .iter()
            .filter(|choice| choice.1 != self.state.default);
        let mut levels =
            chosen.map(|choice| choice.1.and_then(|index| self.state.branches[index].level));
        let first = levels.next().flatten();
        let level = first.filter(|_| levels.all(|other| other == first));
        let ops = self.ops(choices, level.is_some());
        Branch {
            on: self.on,
            level,
            ops,
        }
    }

    fn ops(&mut self, choices: &[(Gap, Option<usize>)], is_level_checked: bool) -> Vec<Op> {
        let Some(&(other, _)) = choices.iter().find(|choice| choice.1 != choices[0].1) else {
            return self.chosen(choices[0].1, is_level_checked);
        };
        let bit = 1 << (other ^ choices[0].0).trailing_zeros();
        let (with, without): (Choices, Choices) =
            choices.iter().partition(|choice| choice.0 & bit != 0);
        let answers = [with, without]
            .map(|choices| Branch::new(self.on.clone(), self.ops(&choices, is_level_checked)));
        vec![Op::call(
            self.states
                .push(self.state.asking(Question::Skipped(bit), answers)),
        )]
    }

    fn chosen(&mut self, index: Option<usize>, is_level_checked: bool) -> Vec<Op> {
        let Some(branch) = index.map(|index| &self.state.branches[index]) else {
            return vec![Op::Fail];
        };
        if branch.level.is_none() || is_level_checked {
            return branch.ops.clone();
        }
        let own = Branch {
            on: self.on.clone(),
            ..branch.clone()
        };
        let otherwise = Branch::new(TokenSet::default(), self.chosen(self.state.default, true));
        let checking = State {
            is_fork: false,
            default: Some(1),
            ..self.state.fork(vec![own, otherwise])
        };
        vec![Op::call(self.states.push(checking))]
    }
}
