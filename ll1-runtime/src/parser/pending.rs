use alloc::vec::Vec;

/// What a rule that ends by calling itself has left to do, innermost last. Most such rules go
/// round once or not at all, so the first entry needs no allocation.
pub struct Pending<T> {
    first: Option<T>,
    rest: Vec<T>,
}

impl<T> Pending<T> {
    pub const EMPTY: Self = Self {
        first: None,
        rest: Vec::new(),
    };

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn push(&mut self, entry: T) {
        match self.first {
            None => self.first = Some(entry),
            Some(_) => self.rest.push(entry),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn pop(&mut self) -> Option<T> {
        self.first.as_ref()?;
        self.rest.pop().or_else(|| self.first.take())
    }
}
