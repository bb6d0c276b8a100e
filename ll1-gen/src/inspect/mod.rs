//! Seeing and trying a grammar without compiling anything. Only the command and the playground need this.

pub mod forest;
mod look_ahead;
pub mod outline;
pub mod passes;
pub mod rejection;
pub mod sample;
pub mod show;
pub mod table;
pub mod textbook;
pub mod tokens;
pub mod trace;
