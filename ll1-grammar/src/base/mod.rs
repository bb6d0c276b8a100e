//! What every stage uses: ids, diagnostics, limits and graphs.

pub mod diagnostic;
pub mod files;
pub mod graph;
pub mod ids;
pub mod limits;
pub mod source;
pub mod sources;
pub mod words;
