//! Generates our parsers, and those of the peers that do so at build time.

use ll1_gen::{Backend, Builder};

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    for name in [
        "json",
        "json_recognise",
        "json_lines",
        "json_lines_param",
        "json_lines_recognise",
        "statements",
        "statements_levels",
        "statements_templates",
        "statements_indented",
        "statements_lines",
        "statements_lambdas",
        "overshoot",
    ] {
        both_back_ends(name, &format!("grammars/{name}.ll1"));
    }
    both_back_ends("statements_labelled", &labelled_levels());
    ll1_gen::build("antlr/imported.ll1");
    ll1_gen::build("../tests/grammars/long_records.ll1");
    #[cfg(feature = "recovery")]
    for name in ["css", "protobuf", "toml", "xml"] {
        ll1_gen::build(format!("grammars/recovery/{name}.ll1"));
    }
    #[cfg(feature = "peers")]
    peers::generate().expect("the peers' grammars should compile");
}

fn both_back_ends(name: &str, grammar: &str) {
    for (suffix, backend) in [("descent", Backend::Descent), ("table", Backend::Table)] {
        Builder::new(grammar)
            .name(format!("{name}_{suffix}"))
            .backend(backend)
            .build();
    }
}

/// The path of a copy of `statements_levels.ll1` with a label on each level.
fn labelled_levels() -> String {
    let plain = std::fs::read_to_string("grammars/statements_levels.ll1").expect("it is there");
    let label = |line: &str| match line.strip_suffix(": Expr<'input>") {
        Some(rule) => format!("#[label({rule:?})]\n{line}\n"),
        None => format!("{line}\n"),
    };
    let labelled: String = plain.lines().map(label).collect();
    let out_dir = std::env::var("OUT_DIR").expect("Cargo sets OUT_DIR");
    let path = format!("{out_dir}/statements_labelled.ll1");
    // A file that is written anew would make Cargo run this script each time.
    if std::fs::read_to_string(&path).ok().as_ref() != Some(&labelled) {
        std::fs::write(&path, labelled).expect("OUT_DIR can be written");
    }
    path
}

#[cfg(feature = "peers")]
mod peers {
    use std::error::Error;
    use std::path::{Path, PathBuf};
    use std::{env, fs};

    pub fn generate() -> Result<(), Box<dyn Error>> {
        let out_dir = PathBuf::from(env::var("OUT_DIR")?);
        for language in ["json", "statements"] {
            run_lalrpop(language, &out_dir)?;
            run_lelwel(language, &out_dir)?;
        }
        Ok(())
    }

    fn run_lalrpop(language: &str, out_dir: &Path) -> Result<(), Box<dyn Error>> {
        lalrpop::Configuration::new()
            .set_out_dir(out_dir)
            .emit_rerun_directives(true)
            .process_file(format!("grammars/{language}.lalrpop"))
    }

    /// lelwel always names its output `generated.rs` and leaves starter files beside the grammar,
    /// so it gets a copy of the grammar in a folder of its own.
    fn run_lelwel(language: &str, out_dir: &Path) -> Result<(), Box<dyn Error>> {
        let grammar = format!("grammars/{language}.llw");
        println!("cargo::rerun-if-changed={grammar}");

        let folder = format!("{}/lelwel-{language}", out_dir.display());
        let copy = format!("{folder}/{language}.llw");
        fs::create_dir_all(&folder)?;
        fs::copy(&grammar, &copy)?;

        let check_only = false;
        let format = false;
        let verbosity = 0;
        let graph = false;
        let short_errors = false;
        if lelwel::compile(
            &copy,
            &folder,
            check_only,
            format,
            verbosity,
            graph,
            short_errors,
        )? {
            Ok(())
        } else {
            Err(format!("lelwel rejected {grammar}").into())
        }
    }
}
