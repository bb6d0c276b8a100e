//! Conditions on the caller's flags, as binary decision diagrams. Equal conditions have one id, and that of
//! "any of ten flags" takes ten nodes.

use std::cell::RefCell;
use std::collections::HashMap;

use crate::base::ids::{Id, Interner, id};
use crate::grammar::{FlagId, Setting};

id!(Condition);

impl Condition {
    pub const NEVER: Self = Self(0);
    pub const ALWAYS: Self = Self(1);
}

/// Asks for a flag. Both answers ask only for later ones.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Decision {
    pub flag: FlagId,
    pub if_on: Condition,
    pub if_off: Condition,
}

#[derive(Default)]
pub struct Conditions {
    /// From the third id on.
    decisions: RefCell<Interner<Condition, Decision>>,
    choices: RefCell<HashMap<[Condition; 3], Condition>>,
}

impl Conditions {
    /// `None` for the two that are constant.
    pub fn decision(&self, condition: Condition) -> Option<Decision> {
        let index = condition.index().checked_sub(2)?;
        Some(self.decisions.borrow().values[Condition::new(index)])
    }

    pub fn of(&self, setting: Setting) -> Condition {
        setting
            .values()
            .rfold(Condition::ALWAYS, |rest, (flag, is_on)| match is_on {
                true => self.decide(flag, rest, Condition::NEVER),
                false => self.decide(flag, Condition::NEVER, rest),
            })
    }

    pub fn and(&self, a: Condition, b: Condition) -> Condition {
        self.choose(a, b, Condition::NEVER)
    }

    pub fn or(&self, a: Condition, b: Condition) -> Condition {
        self.choose(a, Condition::ALWAYS, b)
    }

    pub fn any(&self, all: impl IntoIterator<Item = Condition>) -> Condition {
        all.into_iter().fold(Condition::NEVER, |a, b| self.or(a, b))
    }

    /// Where `a` holds, and `b` does not.
    pub fn without(&self, a: Condition, b: Condition) -> Condition {
        self.choose(b, Condition::NEVER, a)
    }

    pub fn implies(&self, a: Condition, b: Condition) -> bool {
        self.without(a, b) == Condition::NEVER
    }

    /// The same for a flag that is on, and for one that is off. No earlier flag may matter.
    pub fn given(&self, condition: Condition, flag: FlagId) -> [Condition; 2] {
        match self.decision(condition) {
            Some(it) if it.flag == flag => [it.if_on, it.if_off],
            _ => [condition; 2],
        }
    }

    fn decide(&self, flag: FlagId, if_on: Condition, if_off: Condition) -> Condition {
        if if_on == if_off {
            return if_on;
        }
        let decision = Decision {
            flag,
            if_on,
            if_off,
        };
        Condition::new(2 + self.decisions.borrow_mut().intern(decision).index())
    }

    /// `then` where `test` holds, and `otherwise` elsewhere.
    fn choose(&self, test: Condition, then: Condition, otherwise: Condition) -> Condition {
        let all = [test, then, otherwise];
        if test == Condition::ALWAYS || then == otherwise {
            return then;
        } else if test == Condition::NEVER {
            return otherwise;
        } else if let Some(&known) = self.choices.borrow().get(&all) {
            return known;
        }
        let flags = all.iter().filter_map(|&it| Some(self.decision(it)?.flag));
        let flag = flags.min().expect("the test is not constant");
        let [test, then, otherwise] = all.map(|it| self.given(it, flag));
        let [if_on, if_off] =
            [0, 1].map(|side| self.choose(test[side], then[side], otherwise[side]));
        let result = self.decide(flag, if_on, if_off);
        self.choices.borrow_mut().insert(all, result);
        result
    }
}
