//! A program that parses JSON from its input, written with each tool.

use std::fs;

use ll1_benches::commands::{REPOSITORY, Result};

use crate::scratch::{Scratch, run};

struct User {
    title: &'static str,
    name: &'static str,
    dependencies: &'static str,
    /// The body of `main` in build.rs.
    build_script: Option<&'static str>,
    /// Items of the module `json`, a function `parse` among them.
    parser: &'static str,
}

const NOTHING: User = User {
    title: "no parser",
    name: "nothing",
    dependencies: "",
    build_script: None,
    parser: "pub fn parse(_: &str) -> Result<Value<'_>, ()> { Err(()) }",
};
const BASELINE: User = User {
    title: ll1_benches::works::BASELINE,
    name: "baseline",
    dependencies: "[dependencies]\nlogos = '0.16'",
    build_script: None,
    parser: r#"#[path = "$REPOSITORY/benches/src/json/baseline.rs"] mod parser; pub use parser::parse;"#,
};
const PEG: User = User {
    title: "peg",
    name: "with-peg",
    dependencies: "[dependencies]\npeg = '0.8'",
    build_script: None,
    parser: r#"#[path = "$REPOSITORY/benches/src/json/peg.rs"] mod parser; pub use parser::parse;"#,
};
const PEST: User = User {
    title: "pest",
    name: "with-pest",
    dependencies: "[dependencies]\npest = '2.9'\npest_derive = '2.9'",
    build_script: None,
    parser: r#"#[derive(pest_derive::Parser)] #[grammar = "$REPOSITORY/benches/grammars/json.pest"] struct Json;
        pub fn parse(text: &str) -> Result<impl Sized, impl Sized> { <Json as pest::Parser<Rule>>::parse(Rule::value, text) }"#,
};
const LALRPOP: User = User {
    title: "LALRPOP",
    name: "with-lalrpop",
    dependencies: "[dependencies]\nlalrpop-util = { version = '0.23', features = ['lexer', 'unicode'] }
        [build-dependencies]\nlalrpop = '0.23'",
    build_script: Some(
        r#"let grammar = "$REPOSITORY/benches/grammars/json_own_lexer.lalrpop";
        lalrpop::Configuration::new().set_out_dir(std::env::var("OUT_DIR").unwrap()).process_file(grammar).unwrap();"#,
    ),
    parser: "lalrpop_util::lalrpop_mod!(json_own_lexer);
        pub fn parse(text: &str) -> Result<Value<'_>, impl Sized> { json_own_lexer::ValueParser::new().parse(text) }",
};
const BY_MACRO: User = User {
    title: "ll1, by macro",
    name: "by-macro",
    dependencies: "[dependencies]\nll1-runtime.path = '$REPOSITORY/ll1-runtime'\nll1-macro.path = '$REPOSITORY/ll1-macro'",
    build_script: None,
    parser: r#"mod parser { ll1_macro::grammar!("$REPOSITORY/benches/grammars/json.ll1"); }
        pub use parser::parse_value as parse;"#,
};
const BY_BUILD_SCRIPT: User = User {
    title: "ll1, by build.rs",
    name: "by-build-script",
    dependencies: "[dependencies]\nll1-runtime.path = '$REPOSITORY/ll1-runtime'
        [build-dependencies]\nll1-gen = { path = '$REPOSITORY/ll1-gen', default-features = false }",
    build_script: Some(r#"ll1_gen::build("$REPOSITORY/benches/grammars/json.ll1");"#),
    parser: r#"mod parser { ll1_runtime::include_parser!("json"); } pub use parser::parse_value as parse;"#,
};
const COMMITTED: User = User {
    title: "ll1, committed",
    name: "committed",
    dependencies: "[dependencies]\nll1-runtime.path = '$REPOSITORY/ll1-runtime'",
    build_script: None,
    parser: r#"mod parser { include!("../../json.rs"); } pub use parser::parse_value as parse;"#,
};

pub fn clean_builds(scratch: &Scratch) -> Result<()> {
    println!("| Clean debug build | CPU time | Wall time |\n|---|--:|--:|");
    for user in [LALRPOP, BY_MACRO, BY_BUILD_SCRIPT, PEST, PEG, COMMITTED] {
        user.write(scratch)?;
        let time = run(scratch
            .cargo(user.name, user.name)
            .args(["build", "--offline"]))?;
        println!(
            "| {} | {:.1} s | {:.1} s |",
            user.title, time.cpu, time.wall
        );
    }
    println!();
    Ok(())
}

pub fn sizes(scratch: &Scratch) -> Result<()> {
    let size_of = |user: &User| -> Result<u64> {
        user.write(scratch)?;
        run(scratch.cargo(user.name, "sizes").args([
            "build",
            "--release",
            "--config",
            "profile.release.strip=true",
        ]))?;
        Ok(fs::metadata(scratch.path("target/sizes/release").join(user.name))?.len())
    };
    let empty = size_of(&NOTHING)?;
    println!("| JSON parser | Bytes added |\n|---|--:|");
    for user in [BASELINE, COMMITTED, PEG] {
        println!("| {} | {} |", user.title, size_of(&user)? - empty);
    }
    println!();
    Ok(())
}

impl User {
    fn write(&self, scratch: &Scratch) -> Result<()> {
        if self.name == COMMITTED.name {
            scratch.generate(
                &format!("{REPOSITORY}/benches/grammars/json.ll1"),
                "json.rs",
            )?;
        }
        let main = r#"#![allow(dead_code)]
            mod json;
            fn main() {
                let text = std::io::read_to_string(std::io::stdin()).unwrap();
                println!("{}", std::hint::black_box(json::parse(&text)).is_ok());
            }"#;
        let json = format!(
            r#"include!("$REPOSITORY/benches/src/json/value.rs"); {}"#,
            self.parser
        );
        let build_script = self
            .build_script
            .map(|body| format!("fn main() {{ {body} }}"));
        let mut files = vec![("src/main.rs", main), ("src/json.rs", &json)];
        files.extend(build_script.as_deref().map(|text| ("build.rs", text)));
        scratch.write_crate(self.name, self.dependencies, &files)
    }
}
