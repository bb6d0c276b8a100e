//! Lua 5.4, timed on real files only.

#[cfg(feature = "peers")]
pub mod full_moon;
