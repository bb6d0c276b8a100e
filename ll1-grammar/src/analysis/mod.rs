//! Pure functions of any grammar, as written or rewritten.

mod conflicts;
mod filtered;
mod recursion;
mod sets;
mod shortest;
mod way;

pub use conflicts::{Overlap, overlaps};
pub use recursion::{cycles, left_corners};
pub use sets::{Sets, close_sets};
pub use shortest::Shortest;
pub use way::way_to;
