//! Checks that contenders agree, times them and prints the result.

mod contender;
mod counting;
mod input;
mod measure;
pub mod random;
mod table;

pub use contender::{Contender, accepted, timed};
pub use counting::{Allocations, Counting, allocations};
pub use input::{Document, Input};
pub use measure::{Times, check_agreement, race};
pub use table::markdown_table;
