//! Our parser of Python, in a crate of its own so that it can be built alone.

ll1_runtime::include_parser!("python");
