//! What the command shows of a grammar without compiling it.
