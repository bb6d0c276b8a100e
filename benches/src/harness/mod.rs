//! Checks that contenders agree, times them and prints the result.

mod contender;
mod measure;
mod table;

pub use contender::{Contender, accepted, timed};
pub use measure::{check_agreement, median_times};
pub use table::markdown_table;
