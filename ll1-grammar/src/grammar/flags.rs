//! Flags, and what is known of them at a place.

use crate::base::ids::{Id, IdVec, id};

id!(FlagId);

impl FlagId {
    /// No grammar declares this one. It is on while the parser reads, and off while it is asked what could come.
    /// So an alternative that needs it is accepted, but never expected.
    pub const MISTAKES: Self = Self(crate::base::limits::FLAGS as u32);
}

#[derive(Clone)]
pub struct Flag {
    pub name: String,
    pub default: bool,
    /// Whether the caller sets it.
    pub is_public: bool,
}

/// A value for each of some flags, such as `a, !b`. Each flag has a bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Setting {
    /// The flags that it has a value for.
    pub flags: u64,
    /// Those of them that are on.
    pub on: u64,
}

impl Setting {
    pub fn of(flag: FlagId, is_on: bool) -> Self {
        Self {
            flags: 1 << flag.index(),
            on: u64::from(is_on) << flag.index(),
        }
    }

    /// With the values of `later` in place of its own.
    pub fn then(self, later: Self) -> Self {
        Self {
            flags: self.flags | later.flags,
            on: self.on & !later.flags | later.on,
        }
    }

    pub fn only(self, flags: u64) -> Self {
        Self {
            flags: self.flags & flags,
            on: self.on & flags,
        }
    }

    pub fn contradicts(self, other: Self) -> bool {
        (self.on ^ other.on) & self.flags & other.flags != 0
    }

    pub fn values(self) -> impl DoubleEndedIterator<Item = (FlagId, bool)> {
        let bits = (0..u64::BITS as usize).filter(move |bit| self.flags >> bit & 1 == 1);
        bits.map(move |bit| (FlagId::new(bit), self.on >> bit & 1 == 1))
    }

    /// As an attribute lists it.
    pub fn spell(self, flags: &IdVec<FlagId, Flag>) -> String {
        let spell = |(flag, is_on): (FlagId, bool)| {
            format!("{}{}", if is_on { "" } else { "!" }, flags[flag].name)
        };
        self.values()
            .filter(|&(flag, _)| flag != FlagId::MISTAKES)
            .map(spell)
            .collect::<Vec<_>>()
            .join(", ")
    }
}
