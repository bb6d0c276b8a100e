//! What formatters, editors and prompts build on.

/// Checks a body against a grammar in `grammars/`, as the module `parser`: in both back ends from the
/// build script, and from the macro.
macro_rules! by_each_route {
    ($file:tt, $descent:literal, $table:literal, { $($body:item)* }) => {
        mod descent {
            mod parser { ll1_runtime::include_parser!($descent); }
            $($body)*
        }
        mod table {
            mod parser { ll1_runtime::include_parser!($table); }
            $($body)*
        }
        mod by_macro {
            mod parser { ll1_macro::grammar!($file); }
            $($body)*
        }
    };
}

mod completion;
mod damage;
mod incomplete;
mod names;
mod navigation;
mod prefix;
mod repairs;
mod typed;
