//! From patterns to a minimal DFA for each mode.
