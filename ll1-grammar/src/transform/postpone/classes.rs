//! Sorts the next tokens by what threads do with them, and opens calls until those of each class agree.

use super::Product;
use super::threads::{Thread, Threads};
use crate::grammar::TokenSet;
use crate::transform::{Branch, Minimum, Op, StateId};

/// The threads that are alive for some tokens, after the ops that they agree on so far.
#[derive(Clone)]
pub struct Class {
    pub on: TokenSet,
    pub ops: Vec<Op>,
    pub threads: Threads,
    /// Whether they disagree, however far they are opened. If not, they read the same next, or nothing.
    pub is_stuck: bool,
}

/// What a class needs next.
enum Need {
    Nothing,
    Run(Op),
    /// The call of the thread with this index.
    Open(usize),
    Fork,
}

impl Product<'_> {
    /// A token that no thread is alive for is in no class.
    pub(super) fn classes(&mut self, threads: &Threads, next: &TokenSet) -> Vec<Class> {
        self.classes_where(threads, next, Self::gets_further)
    }

    /// `is_useful` judges threads that have come to agree.
    fn classes_where(
        &mut self,
        threads: &Threads,
        next: &TokenSet,
        is_useful: fn(&mut Self, &Threads) -> bool,
    ) -> Vec<Class> {
        let all = Class {
            on: next.clone(),
            ops: Vec::new(),
            threads: threads.clone(),
            is_stuck: false,
        };
        let mut classes = Vec::new();
        for start in self.by_token(all) {
            let mut stuck = TokenSet::default();
            let mut undecided = vec![start.clone()];
            while let Some(mut class) = undecided.pop() {
                class.threads.tidy(self.old, &mut class.ops);
                match self.need(&class) {
                    Need::Nothing if is_useful(self, &class.threads) => classes.push(class),
                    Need::Run(op) => {
                        class
                            .threads
                            .run(op, self.grammar, self.old, &mut class.ops);
                        undecided.push(class);
                    }
                    Need::Open(index) => {
                        for opened in self.open(class, index) {
                            undecided.extend(self.by_token(opened));
                        }
                    }
                    Need::Nothing | Need::Fork => _ = stuck.add(&class.on),
                }
            }
            // Opening has gained these tokens nothing, so it is undone.
            classes.extend((!stuck.is_empty()).then_some(Class {
                on: stuck,
                is_stuck: true,
                ..start
            }));
        }
        classes
    }

    /// Whether most tokens get past the next choice of these threads. If not, as after the `[` of a pattern or a list,
    /// the fork would only move, and what follows it would be copied for nothing.
    fn gets_further(&mut self, threads: &Threads) -> bool {
        let (mut threads, ops) = (threads.clone(), &mut Vec::new());
        while threads.all.len() > 1
            && let Some(op) = self.shared_op(&threads)
        {
            threads.run(op, self.grammar, self.old, ops);
            threads.tidy(self.old, ops);
        }
        if threads.all.len() == 1 {
            return true;
        }
        let all = self.outlooks.tokens.clone();
        let classes = self.classes_where(&threads, &all, |_, _| true);
        let count = |is_stuck| -> usize {
            let classes = classes.iter().filter(|it| it.is_stuck == is_stuck);
            classes
                .map(|it| it.on.difference(&self.soft_keywords).len())
                .sum()
        };
        count(true) < count(false)
    }

    fn need(&mut self, class: &Class) -> Need {
        let threads = &class.threads.all;
        self.work += class.threads.size();
        if self.is_spent() {
            return Need::Fork;
        }
        let is_empty =
            |callee: StateId| !self.outlooks.of_state[callee].takes.intersects(&class.on);
        match (self.shared_op(&class.threads), &threads[..]) {
            (Some(op), _) if !op.reads() => return Need::Run(op),
            (Some(Op::Call(callee, how)), [only]) => {
                let must_open = self.contested(only).intersects(&class.on);
                return match self.can_open(callee, how) {
                    true if must_open || is_empty(callee) => Need::Open(0),
                    false if must_open => Need::Fork,
                    _ => Need::Nothing,
                };
            }
            (_, [_]) | (Some(Op::Token { .. }), _) => return Need::Nothing,
            (Some(Op::Call(callee, _)), _) if !is_empty(callee) => return Need::Nothing,
            _ => {}
        }
        // Rules that start later are left shut, since each could bring the whole grammar with it.
        let is_shallow = |callee: StateId| {
            let state = &self.old[callee];
            !(class.threads.have_read && state.is_root && self.grammar.rules[state.rule].is_named())
        };
        // What has to be empty goes first. Then the highest call, since a lower one may yet be shared.
        let calls =
            threads
                .iter()
                .enumerate()
                .filter_map(|(index, thread)| match *thread.ops.last()? {
                    Op::Call(callee, how) => Some((index, callee, how)),
                    _ => None,
                });
        match calls.max_by_key(|&(_, callee, _)| (is_empty(callee), self.outlooks.height[callee])) {
            Some((index, callee, how))
                if self.can_open(callee, how) && (is_empty(callee) || is_shallow(callee)) =>
            {
                Need::Open(index)
            }
            _ => Need::Fork,
        }
    }

    /// Whether the next token alone tells what the call does, or which ways it has.
    fn can_open(&self, callee: StateId, how: Minimum) -> bool {
        let state = &self.old[callee];
        let depends_on_minimum = |branch: &Branch| branch.level.is_some() && how == Minimum::Same;
        state.asks.is_none()
            && !self.holds[callee]
            && !state.branches.iter().any(depends_on_minimum)
    }

    /// The class with a branch in place of a thread's call, for each that its tokens choose. Of a fork it gets all ways.
    fn open(&self, class: Class, index: usize) -> Vec<Class> {
        let thread = &class.threads.all[index];
        let Some(&Op::Call(callee, how)) = thread.ops.last() else {
            unreachable!("only calls are opened")
        };
        let state = &self.old[callee];
        let inside = |branch: &Branch| {
            let mut thread = thread.clone();
            thread.open(branch.ops.iter().map(|&op| match (op, how.level()) {
                (Op::Call(inner, own), Some(level)) if self.old[inner].takes_minimum => {
                    Op::Call(inner, Minimum::At(own.level().unwrap_or(level)))
                }
                _ => op,
            }));
            thread
        };
        let with = |on, threads: Vec<Thread>| {
            let mut class = Class {
                on,
                ..class.clone()
            };
            class.threads.all.splice(index..=index, threads);
            class
        };
        if state.is_fork {
            return vec![with(
                class.on.clone(),
                state.branches.iter().map(inside).collect(),
            )];
        }
        let mut opened = Vec::new();
        let mut unlisted = class.on.clone();
        for (at, branch) in state.branches.iter().enumerate() {
            let is_there = branch.level.is_none() || how.level() <= branch.level;
            if is_there && state.default != Some(at) && branch.on.intersects(&class.on) {
                opened.push(with(
                    class.on.intersection(&branch.on),
                    vec![inside(branch)],
                ));
                unlisted = unlisted.difference(&branch.on);
            }
        }
        if !unlisted.is_empty() {
            let default = state.default.map(|at| inside(&state.branches[at]));
            opened.push(with(unlisted, Vec::from_iter(default)));
        }
        opened
    }

    /// Splits a class so that each thread takes all tokens of a part, or ends before all, or is gone from it.
    fn by_token(&self, class: Class) -> Vec<Class> {
        let threads = &class.threads.all;
        let outlook = |thread: &Thread| self.outlooks.of_ops(thread.ops.iter().rev(), &class.on);
        let outlooks: Vec<_> = threads.iter().map(outlook).collect();
        // It is no use to end before a token that cannot follow, or where an earlier thread does.
        let taken = TokenSet::union(outlooks.iter().map(|it| &it.takes));
        let mut no_end = taken.difference(&self.follow);
        let mut parts = vec![(class.on.clone(), Vec::new())];
        for (index, outlook) in outlooks.iter().enumerate() {
            let ends = outlook
                .passes
                .difference(&no_end)
                .difference(&outlook.takes);
            no_end.add(&outlook.surely_passes);
            for (on, alive) in std::mem::take(&mut parts) {
                let gone = on.difference(&ends).difference(&outlook.takes);
                let with_it = || [&alive[..], &[index]].concat();
                let split = [
                    (on.intersection(&outlook.takes), with_it()),
                    (on.intersection(&ends), with_it()),
                    (gone, alive),
                ];
                parts.extend(split.into_iter().filter(|(on, _)| !on.is_empty()));
            }
        }
        let parts = parts.into_iter().filter(|(_, alive)| !alive.is_empty());
        let class = |(on, alive): (_, Vec<usize>)| Class {
            on,
            ops: class.ops.clone(),
            threads: class
                .threads
                .with(alive.iter().map(|&index| threads[index].clone()).collect()),
            is_stuck: false,
        };
        parts.map(class).collect()
    }

    /// The tokens at which the thread's next call forks between going on, and leaving them to this thread.
    pub(super) fn contested(&self, thread: &Thread) -> TokenSet {
        let Some((Op::Call(callee, _), rest)) = thread.ops.split_last() else {
            return TokenSet::default();
        };
        match &self.outlooks.of_state[*callee].ends_or_goes_on {
            none if none.is_empty() => TokenSet::default(),
            tokens => self.outlooks.of_ops(rest.iter().rev(), tokens).takes,
        }
    }

    /// The op that all threads can run next.
    pub(super) fn shared_op(&self, threads: &Threads) -> Option<Op> {
        let op = threads.shared_op(self.grammar, self.old);
        op.filter(|op| {
            op.callee()
                .is_none_or(|callee| self.may_share(callee, threads))
        })
    }

    /// Whether the same tree wins if the threads make their next call together. See [`super::Overruns`].
    fn may_share(&self, callee: StateId, threads: &Threads) -> bool {
        if threads.all.len() == 1 || !self.reaches_fork[callee] {
            return true;
        }
        let overruns = (self.overruns)(self.old[callee].rule);
        threads.all.iter().all(|thread| {
            let after = self
                .outlooks
                .of_ops(thread.ops.iter().rev().skip(1), &overruns);
            after.takes.is_empty() && !after.passes.intersects(&self.follow)
        })
    }
}
