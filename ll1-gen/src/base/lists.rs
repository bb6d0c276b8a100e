//! Collecting and sorting that are cheap to compile.
//!
//! Whoever uses the macro or the build helper compiles the generator first, and most of that time goes
//! into instances of the standard library's generic code. Each `collect` and `sort` has its own copy of
//! machinery that pays only when it is optimised. Code that only the command needs may use either kind.

use std::cmp::Ordering;

pub trait CollectVec: Iterator + Sized {
    /// Unlike `collect`, this instantiates only `next` of each adapter, and not `fold` or `size_hint`.
    fn collect_vec(self) -> Vec<Self::Item> {
        let mut items = Vec::new();
        for item in self {
            items.push(item);
        }
        items
    }
}

impl<I: Iterator> CollectVec for I {}

/// Stable sorts, which all share one instance of the standard library's.
pub trait Order<T> {
    fn order_by(&mut self, compare: impl FnMut(&T, &T) -> Ordering);

    fn order_by_key<K: Ord>(&mut self, mut key: impl FnMut(&T) -> K) {
        self.order_by(|a, b| key(a).cmp(&key(b)));
    }

    fn order(&mut self)
    where
        T: Ord,
    {
        self.order_by(T::cmp);
    }
}

impl<T> Order<T> for [T] {
    fn order_by(&mut self, mut compare: impl FnMut(&T, &T) -> Ordering) {
        for (a, b) in sorting_swaps(self.len(), &mut |a, b| compare(&self[a], &self[b])) {
            self.swap(a, b);
        }
    }
}

/// The swaps that sort a list, given how the items at two indices compare.
fn sorting_swaps(
    len: usize,
    compare: &mut dyn FnMut(usize, usize) -> Ordering,
) -> Vec<(usize, usize)> {
    let mut swaps = Vec::new();
    if (1..len).all(|index| compare(index - 1, index).is_le()) {
        return swaps;
    }
    let mut sources: Vec<_> = (0..len).collect();
    sources.sort_by(|&a, &b| compare(a, b));
    // Each cycle of the permutation is followed once. A place that has its item becomes its own source.
    for start in 0..len {
        let mut place = start;
        while sources[place] != start {
            let source = std::mem::replace(&mut sources[place], place);
            swaps.push((place, source));
            place = source;
        }
        sources[place] = place;
    }
    swaps
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_short_list_is_ordered_as_the_standard_library_sorts_it() {
        for len in 0..=6 {
            for number in 0..4_u32.pow(len) {
                let digits = (0..len).map(|place| (number >> (2 * place) & 3, place));
                let mut ordered = digits.collect_vec();
                let mut sorted = ordered.clone();
                ordered.order_by_key(|&(digit, _)| digit);
                sorted.sort_by_key(|&(digit, _)| digit);
                assert_eq!(ordered, sorted);
            }
        }
    }
}
