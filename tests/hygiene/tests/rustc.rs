//! What rustc makes of generated code: its messages, and the files that it reads and writes.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const MISTYPED: &str = include_str!("../src/mistyped.ll1");

/// A crate of one source file and one grammar, in a new folder of this name.
fn project(name: &str, source: &str, grammar: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    if folder.exists() {
        fs::remove_dir_all(&folder).unwrap();
    }
    fs::create_dir_all(folder.join("out")).unwrap();
    fs::write(folder.join("lib.rs"), source).unwrap();
    fs::write(folder.join("g.ll1"), grammar).unwrap();
    folder
}

/// Cargo has built our crates beside this test, perhaps also earlier with other features.
fn newest(folder: &Path, prefix: &str, suffix: &str) -> String {
    let files = fs::read_dir(folder).unwrap().map(Result::unwrap);
    let fits = |file: &fs::DirEntry| {
        let name = file.file_name().into_string().unwrap();
        name.starts_with(prefix) && name.ends_with(suffix)
    };
    let age = |file: &fs::DirEntry| file.metadata().unwrap().modified().unwrap();
    let file = files.filter(fits).max_by_key(age).unwrap();
    file.path().display().to_string()
}

/// Compiles a project as Cargo would, and returns rustc's messages.
fn compile(project: &Path) -> String {
    let test = std::env::current_exe().unwrap();
    let built = test.parent().unwrap();
    let runtime = newest(built, "libll1_runtime-", ".rlib");
    let macros = newest(built, &format!("{DLL_PREFIX}ll1_macro-"), DLL_SUFFIX);
    let output = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()))
        .current_dir(project)
        .env("CARGO_MANIFEST_DIR", project)
        .args(["lib.rs", "--edition=2024", "--crate-type=lib"])
        .args(["--emit=dep-info,link", "--out-dir", "out", "-g"])
        .arg(format!("--remap-path-prefix={}=.", project.display()))
        .arg(format!("-Ldependency={}", built.display()))
        .arg(format!("--extern=ll1_runtime={runtime}"))
        .arg(format!("--extern=ll1_macro={macros}"))
        .output()
        .unwrap();
    String::from_utf8(output.stderr).unwrap()
}

/// Checks that there is one error for each of these places, and that it shows that place.
fn assert_errors_show(messages: &str, places: &[String]) {
    let errors: Vec<_> = messages.split("error[").skip(1).collect();
    assert_eq!(errors.len(), places.len(), "{messages}");
    for (error, place) in errors.iter().zip(places) {
        assert!(error.contains(place), "no {place} in {error}");
    }
}

#[test]
fn an_error_in_a_generated_file_shows_its_line_in_the_grammar() {
    let descent = include_str!(concat!(env!("OUT_DIR"), "/mistyped_descent.rs"));
    let table = include_str!(concat!(env!("OUT_DIR"), "/mistyped_table.rs"));
    for parser in [descent, table] {
        let messages = compile(&project("file", parser, ""));
        let places = [4, 7, 10, 12, 14].map(|line| format!("// mistyped.ll1:{line}\n"));
        assert_errors_show(&messages, &places);
    }
}

#[test]
fn an_error_in_a_file_that_the_macro_reads_names_the_line_of_its_action() {
    let source = r#"ll1_macro::grammar!("g.ll1");"#;
    let messages = compile(&project("macro", source, MISTYPED));
    let places = [4, 5, 10, 13, 14].map(|line| format!("`g_ll1_line_{line}`"));
    assert_errors_show(&messages, &places);
}

#[test]
fn the_macro_reads_its_file_writes_none_and_is_reproducible() {
    let source = r#"ll1_macro::grammar!("g.ll1");"#;
    let grammar = r#"token N = r"[0-9]+"; pub n: u8 = digits:N { digits.parse().unwrap() };"#;
    let libraries = ["here", "somewhere_else"].map(|name| {
        let project = project(name, source, grammar);
        assert_eq!(compile(&project), "");

        let written = fs::read_dir(project.join("out")).unwrap();
        let mut written: Vec<_> = written.map(|file| file.unwrap().file_name()).collect();
        written.sort();
        assert_eq!(written, ["lib.d", "liblib.rlib"]);

        // Cargo builds again when a file in this list changes.
        let read = fs::read_to_string(project.join("out/lib.d")).unwrap();
        assert!(read.contains("g.ll1"), "{read}");
        fs::read(project.join("out/liblib.rlib")).unwrap()
    });
    assert!(
        libraries[0] == libraries[1],
        "the folder shows in the library"
    );
}

#[test]
fn both_forms_of_the_macro_include_files_and_watch_them() {
    let inline = r#"ll1_macro::grammar! { param base: u32; include "parts/n.ll1"; }"#;
    let root = r#"param base: u32; include "parts/n.ll1";"#;
    for source in [inline, r#"ll1_macro::grammar!("g.ll1");"#] {
        let project = project("include", source, root);
        fs::create_dir(project.join("parts")).unwrap();
        let write =
            |name: &str, text: &str| fs::write(project.join("parts").join(name), text).unwrap();
        write(
            "n.ll1",
            r#"include "tokens.ll1"; pub n: u8 = digits:N { u8::from_str_radix(digits, base)? };"#,
        );
        write("tokens.ll1", r#"token N = r"[0-9]+";"#);
        assert_eq!(compile(&project), "");
        let read = fs::read_to_string(project.join("out/lib.d")).unwrap();
        assert!(
            read.contains("n.ll1") && read.contains("tokens.ll1"),
            "{read}"
        );

        write("tokens.ll1", "token N = \"1\";\ntoken N = \"2\";");
        let messages = compile(&project);
        assert!(messages.contains("parts/tokens.ll1:2:7"), "{messages}");
    }
}

#[test]
fn a_rule_that_can_be_empty_has_no_stream() {
    let source = r#"ll1_macro::grammar!("g.ll1"); pub fn f() { ll1::stream_file(); }"#;
    let messages = compile(&project("empty_record", source, r#"pub file = "a"*;"#));
    assert_errors_show(&messages, &["cannot be the record of a stream".into()]);
}
