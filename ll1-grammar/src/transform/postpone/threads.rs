//! Ways that run side by side, and the two stacks that they share.
//!
//! Each thread has a view of the stacks, which hold what any thread still needs. An op that changes only a view is
//! private. Any other runs once all threads agree on it, and on what it takes from the stacks.

use crate::grammar::{Grammar, LabelId, TypeId};
use crate::transform::{Op, States};

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Threads {
    /// In the order in which they win.
    pub all: Vec<Thread>,
    pub values: Vec<TypeId>,
    /// For each place where nodes start, how often it is on the stack.
    starts: Vec<usize>,
    /// Whether several have read something together.
    pub have_read: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Thread {
    /// What is left to do, the last op first.
    pub ops: Vec<Op>,
    /// Indices into the shared values.
    values: Vec<usize>,
    /// Indices into the shared places. One past the last is the present place, which is not pushed yet.
    starts: Vec<usize>,
    /// Those that it has passed since it last read.
    labels: Vec<LabelId>,
}

/// What an op does to the stacks.
#[derive(Default)]
struct Effect {
    inputs: usize,
    has_output: bool,
    /// How many node starts it removes, and how many it looks at.
    starts_taken: usize,
    starts_used: usize,
}

impl Effect {
    fn of(op: Op, grammar: &Grammar, states: &States) -> Self {
        match op {
            Op::Call(callee, _) => {
                let callee = &states[callee];
                Self {
                    inputs: callee.inputs.len(),
                    has_output: callee.output != TypeId::UNIT,
                    starts_taken: callee.starts,
                    starts_used: callee.starts + usize::from(callee.borrows_start),
                }
            }
            Op::Reduce(id) => Self {
                inputs: grammar.reductions[id].operands().count(),
                has_output: op.makes(grammar).is_some(),
                starts_taken: 0,
                starts_used: grammar.reductions[id].uses_start().into(),
            },
            _ => Self {
                has_output: op.makes(grammar).is_some(),
                ..Self::default()
            },
        }
    }
}

impl Threads {
    /// One for each list of ops, which all start with these stacks.
    pub fn new<'o>(
        ways: impl IntoIterator<Item = &'o [Op]>,
        values: Vec<TypeId>,
        starts: usize,
    ) -> Self {
        let thread = |ops: &[Op]| Thread {
            ops: ops.iter().rev().copied().collect(),
            values: (0..values.len()).collect(),
            starts: (0..starts).collect(),
            labels: Vec::new(),
        };
        Self {
            all: ways.into_iter().map(thread).collect(),
            values,
            starts: vec![1; starts],
            have_read: false,
        }
    }

    /// The same place with only these threads.
    pub fn with(&self, all: Vec<Thread>) -> Self {
        Self {
            all,
            values: self.values.clone(),
            starts: self.starts.clone(),
            have_read: self.have_read,
        }
    }

    /// The height of the stack of node starts.
    pub fn starts(&self) -> usize {
        self.starts.iter().sum()
    }

    pub fn size(&self) -> usize {
        self.all.iter().map(|thread| 1 + thread.ops.len()).sum()
    }

    /// Runs private ops, drops each thread that reads the same as an earlier one, and removes from the stacks what
    /// nobody needs any more.
    pub fn tidy(&mut self, states: &States, ops: &mut Vec<Op>) {
        let here = self.starts.len();
        for thread in &mut self.all {
            thread.run_private_ops(here);
        }
        for index in (1..self.all.len()).rev() {
            let reads = |index: usize| self.all[index].ops.iter().rev().filter(|op| op.reads());
            if (0..index).any(|earlier| reads(earlier).eq(reads(index))) {
                self.all.remove(index);
            }
        }
        self.have_read &= self.all.len() > 1;
        for index in (0..self.values.len()).rev() {
            if !self.all.iter().any(|it| it.values.contains(&index)) {
                self.values.remove(index);
                ops.push(Op::Discard(self.values.len() - index));
                close_gap(self.all.iter_mut().map(|it| &mut it.values), index);
            }
        }
        let needed = self.starts_needed(states);
        for place in (0..here).rev() {
            let depth = self.starts[place + 1..].iter().sum();
            ops.extend((needed[place]..self.starts[place]).map(|_| Op::DropStart(depth)));
            self.starts[place] = needed[place];
            if needed[place] == 0 {
                self.starts.remove(place);
                close_gap(self.all.iter_mut().map(|it| &mut it.starts), place);
            }
        }
    }

    /// The next op, if all agree on it. They must be tidy.
    pub fn shared_op(&self, grammar: &Grammar, states: &States) -> Option<Op> {
        let (first, others) = self.all.split_first()?;
        let mut shared = *first.ops.last()?;
        let effect = Effect::of(shared, grammar, states);
        for other in others {
            match (&mut shared, *other.ops.last()?) {
                (
                    Op::Token { token, keep },
                    Op::Token {
                        token: own,
                        keep: keeps,
                    },
                ) if *token == own => *keep |= keeps,
                (shared, own) if *shared == own => {}
                _ => return None,
            }
            if top(&first.values, effect.inputs) != top(&other.values, effect.inputs)
                || top(&first.starts, effect.starts_used) != top(&other.starts, effect.starts_used)
            {
                return None;
            }
        }
        Some(shared)
    }

    /// Runs the shared op.
    pub fn run(&mut self, op: Op, grammar: &Grammar, states: &States, ops: &mut Vec<Op>) {
        let effect = Effect::of(op, grammar, states);
        if op.reads() {
            self.have_read = self.all.len() > 1;
            let labelled = self.all.iter().find(|it| !it.labels.is_empty());
            ops.extend(
                labelled
                    .into_iter()
                    .flat_map(|it| &it.labels)
                    .map(|&it| Op::Label(it)),
            );
            self.all.iter_mut().for_each(|it| it.labels.clear());
        }
        if op.reads() || effect.starts_used > 0 {
            let count = self.starts_needed(states)[self.starts.len()];
            ops.extend((0..count).map(|_| Op::PushStart));
            self.starts.extend((count > 0).then_some(count));
        }
        ops.push(op);
        let result = self.values.len() - effect.inputs;
        op.apply(grammar, states, &mut self.values);
        for &place in top(&self.all[0].starts, effect.starts_taken) {
            self.starts[place] -= 1;
        }
        for thread in &mut self.all {
            let own = thread.ops.pop().expect("it is shared");
            thread.values.truncate(thread.values.len() - effect.inputs);
            thread.values.extend(
                Effect::of(own, grammar, states)
                    .has_output
                    .then_some(result),
            );
            thread
                .starts
                .truncate(thread.starts.len() - effect.starts_taken);
        }
    }

    /// How often each place has to be on the stack, the present one included. The nodes that start at one place share
    /// an entry, but a callee that takes a start over needs one to remove.
    fn starts_needed(&self, states: &States) -> Vec<usize> {
        let mut most = vec![0; self.starts.len() + 1];
        for thread in &self.all {
            let mut needed = vec![0; most.len()];
            for (&place, is_taken) in thread.starts.iter().zip(thread.starts_taken_over(states)) {
                needed[place] += usize::from(is_taken || needed[place] == 0);
            }
            most.iter_mut()
                .zip(needed)
                .for_each(|(most, own)| *most = own.max(*most));
        }
        most
    }
}

impl Thread {
    /// Puts these ops in place of its next one.
    pub fn open(&mut self, ops: impl DoubleEndedIterator<Item = Op>) {
        self.ops.pop();
        self.ops.extend(ops.rev());
    }

    fn run_private_ops(&mut self, here: usize) {
        loop {
            match self.ops.last() {
                Some(Op::PushStart) => self.starts.push(here),
                Some(Op::DropStart(depth)) => _ = self.starts.remove(self.starts.len() - 1 - depth),
                Some(Op::Discard(depth)) => _ = self.values.remove(self.values.len() - 1 - depth),
                Some(&Op::Label(label)) => self.labels.push(label),
                _ => return,
            }
            self.ops.pop();
        }
    }

    /// For each of its starts, whether a callee will remove it.
    fn starts_taken_over(&self, states: &States) -> Vec<bool> {
        let mut is_taken = vec![false; self.starts.len()];
        let mut stack: Vec<_> = (0..self.starts.len()).map(Some).collect();
        for &op in self.ops.iter().rev().take_while(|&&op| op != Op::Fail) {
            match op {
                Op::PushStart => stack.push(None),
                Op::DropStart(depth) => _ = stack.remove(stack.len() - 1 - depth),
                Op::Call(callee, _) => {
                    let taken = stack.drain(stack.len() - states[callee].starts..);
                    taken.flatten().for_each(|index| is_taken[index] = true);
                }
                _ => {}
            }
        }
        is_taken
    }
}

/// A view of the node starts lacks the one that is borrowed, and may thus be shorter than asked for.
fn top(view: &[usize], count: usize) -> &[usize] {
    &view[view.len().saturating_sub(count)..]
}

/// An entry that no view has is gone.
fn close_gap<'v>(views: impl Iterator<Item = &'v mut Vec<usize>>, gone: usize) {
    views
        .flatten()
        .filter(|index| **index > gone)
        .for_each(|index| *index -= 1);
}
