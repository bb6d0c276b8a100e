//! Prints the lexer: its tables, and the functions that are shortcuts through them.
