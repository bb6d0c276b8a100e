//! Generates each test grammar in both back ends, and lists their entry points for `tests/engines`.

#[path = "src/model/mod.rs"]
#[allow(dead_code, unused_imports, reason = "the tests use more of it")]
mod model;

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use ll1_gen::{Backend, Builder};
use model::{Features, Grammar};

const BACK_ENDS: [(&str, Backend); 2] = [("descent", Backend::Descent), ("table", Backend::Table)];
/// How many random grammars are compiled, unless `LL1_COMPILED` says otherwise.
const COMPILED: usize = 6;

fn main() {
    let out_dir = PathBuf::from(std::env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    let cases = grammars_in("cases");
    cases
        .iter()
        .chain(&grammars_in("grammars"))
        .flat_map(|path| builders(path))
        .for_each(Builder::build);
    write(&out_dir.join("cases.rs"), &listing(&cases, true, &out_dir));
    let random = random_grammars(&out_dir, "seed", plain);
    let listings = listing(&random, false, &out_dir) + &prompts(&random);
    write(&out_dir.join("random.rs"), &listings);
    let mixed = random_grammars(&out_dir, "mixed", model::mixed);
    write(&out_dir.join("mixed.rs"), &listing(&mixed, false, &out_dir));
}

fn grammars_in(folder: &str) -> Vec<PathBuf> {
    // The fuzzer's crate has this build script too.
    let folder = format!("{}/../tests/{folder}", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rerun-if-changed={folder}");
    let entries = fs::read_dir(folder).expect("the folder should be readable");
    let mut paths: Vec<_> = entries
        .map(|entry| entry.expect("the folder should be readable").path())
        .collect();
    paths.sort();
    paths
}

/// The first that are accepted and have several rules. Each is named after its seed.
fn random_grammars(out_dir: &Path, name: &str, draw: fn(u64) -> String) -> Vec<PathBuf> {
    println!("cargo::rerun-if-env-changed=LL1_COMPILED");
    let count =
        std::env::var("LL1_COMPILED").map_or(COMPILED, |count| count.parse().expect("a count"));
    let accepted = (0..100 * count as u64)
        .filter(|&seed| Grammar::draw(seed, Features::ALL).rules.len() > 1)
        .filter_map(|seed| {
            let path = out_dir.join(format!("{name}_{seed}.ll1"));
            write(&path, &draw(seed));
            builders(&path)
                .all(|builder| builder.try_build().is_ok())
                .then_some(path)
        });
    accepted.take(count).collect()
}

/// Those with an odd seed may read ahead.
fn plain(seed: u64) -> String {
    let options = match seed % 2 {
        1 => "#![lookahead]\n#![allow(unused_alternative)]\n",
        _ => "",
    };
    format!("{options}{}", Grammar::draw(seed, Features::ALL))
}

fn builders(path: &Path) -> impl Iterator<Item = Builder> + use<> {
    BACK_ENDS
        .map(|(name, backend)| {
            Builder::new(path)
                .backend(backend)
                .name(format!("{}_{name}", stem(path)))
        })
        .into_iter()
}

/// A module for each parser, and `SUBJECTS`. The macro reads grammars in a way of its own, so it can
/// make one of the two.
fn listing(paths: &[PathBuf], by_macro: bool, out_dir: &Path) -> String {
    let mut modules = String::new();
    let mut subjects = String::new();
    for path in paths {
        let stem = stem(path);
        let source = fs::read_to_string(path).expect("the grammar should be readable");
        let flag = |text, word| if source.contains(text) { word } else { "" };
        let log = flag("param log:", "log");
        let recovers = source.contains("#[recover(");
        let rules = source
            .lines()
            .filter_map(|line| line.strip_prefix("pub ")?.split([':', ' ']).next());
        let generated = fs::read_to_string(out_dir.join(format!("{stem}_table.rs")))
            .expect("it has been generated");
        let has_stream = |rule: &&str| generated.contains(&format!("`stream_{rule}`"));
        let streams = rules.clone().filter(has_stream).map(|rule| {
            let streamer = |(name, _)| {
                format!("ll1_tests::streamer!({stem}_{name}::ll1::stream_{rule}, [{log}])")
            };
            format!("({rule:?}, [{}]),\n", BACK_ENDS.map(streamer).join(", "))
        });
        let streams: String = streams.collect();
        let documents = rules.clone().map(|rule| {
            let typist = |(name, _)| format!("typist!({stem}_{name} document_{rule} tree_{rule})");
            format!("({rule:?}, [{}]),\n", BACK_ENDS.map(typist).join(", "))
        });
        let documents: String = documents.collect();
        let entries = rules.map(|rule| {
            let recover = if recovers {
                format!("recover_{rule}")
            } else {
                String::new()
            };
            let engine = |(name, _)| {
                format!("engine!({stem}_{name} [{log}] parse_{rule} tree_{rule} {recover})")
            };
            format!("({rule:?}, [{}]),\n", BACK_ENDS.map(engine).join(", "))
        });
        let entries: String = entries.collect();
        subjects += &format!(
            "Subject {{ name: {stem:?}, source: {source:?}, entries: &[\n{entries}], streams: &[\n{streams}], documents: &[\n{documents}] }},\n"
        );
        for (name, backend) in BACK_ENDS {
            let parser = match by_macro && backend == Backend::Descent {
                true => format!("ll1_macro::grammar! {{\n{source}}}"),
                false => format!("ll1_runtime::include_parser!(\"{stem}_{name}\");"),
            };
            modules += &format!("mod {stem}_{name} {{ {parser} }}\n");
        }
    }
    format!("{modules}const SUBJECTS: &[Subject] = &[\n{subjects}];\n")
}

/// `PROMPTS`, in the order of `SUBJECTS`.
fn prompts(paths: &[PathBuf]) -> String {
    let both =
        |path: &PathBuf| format!("[prompt!({0}_descent), prompt!({0}_table)],\n", stem(path));
    let all: String = paths.iter().map(both).collect();
    format!("const PROMPTS: &[[Prompt; 2]] = &[\n{all}];\n")
}

fn stem(path: &Path) -> &str {
    path.file_stem()
        .and_then(|stem| stem.to_str())
        .expect("a grammar should have a plain name")
}

/// Cargo watches each grammar, and would run this script again for one that is newer than the run.
fn write(path: &Path, text: &str) {
    let backdate = |()| {
        File::options()
            .write(true)
            .open(path)?
            .set_modified(SystemTime::UNIX_EPOCH)
    };
    fs::write(path, text)
        .and_then(backdate)
        .expect("OUT_DIR should be writable");
}
