//! Pure functions of any grammar, as written or rewritten.

mod conflicts;
mod recursion;
mod sets;
mod shortest;

pub use conflicts::{Overlap, overlaps};
pub use recursion::{cycles, left_corners};
pub use sets::{Sets, close_sets};
pub use shortest::Shortest;
