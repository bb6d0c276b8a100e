//! The `ll1` command: arguments, files and printing.
