use ll1_gen::{Backend, Builder};

/// Text that would end a comment or a string, or that rustc refuses in one. No file should hold it as it is.
const HOSTILE: &str = "
    /// A token's \u{202e} comment */ \" \u{2066}.
    #[label(\"\u{202e} \\r */ \\\"\")]
    token MARK = r#\"\u{202e}+\"\\*/\"#;
    skip \"\u{2067}\" .. \"\u{2069}*/\\n\";

    /** Two \u{202e} lines,
    \"# with \u{2028} a separator. */
    /// */ compile_error!(); /*
    pub marks: usize = all:(MARK | \"\u{202d}\\n*/\" | \"\\r\")* { all.len() };
";

fn main() {
    for stem in ["everything", "lints", "comments", "mistyped"] {
        let builder = || Builder::new(format!("src/{stem}.ll1"));
        builder()
            .backend(Backend::Descent)
            .name(format!("{stem}_descent"))
            .build();
        builder()
            .backend(Backend::Table)
            .name(format!("{stem}_table"))
            .build();
    }

    let path = format!("{}/hostile.ll1", std::env::var("OUT_DIR").unwrap());
    std::fs::write(&path, HOSTILE).unwrap();
    // Cargo would run this script again for a grammar that is newer than the run.
    std::fs::File::options()
        .write(true)
        .open(&path)
        .unwrap()
        .set_modified(std::time::UNIX_EPOCH)
        .unwrap();
    Builder::new(&path)
        .backend(Backend::Descent)
        .name("hostile_descent")
        .build();
    Builder::new(&path)
        .backend(Backend::Table)
        .name("hostile_table")
        .build();
}
