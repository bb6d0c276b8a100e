//! Comments and strings of several lines. `cargo test --doc` fails if prose turns into a doctest.

/// By a build script.
pub mod from_build {
    ll1_runtime::include_parser!("comments_descent");
}

/// By the macro, from a file.
pub mod from_file {
    ll1_macro::grammar!("src/comments.ll1");
}

/// By the macro, inline.
pub mod inline {
    ll1_macro::grammar! {
        /**
         * Stars, as in C.
         *
         * And a second paragraph.
         */
        pub stars = "s";

        /** No stars.

            This would be a doctest if it kept its indentation.
        */
        pub plain = "p";
    }
}
