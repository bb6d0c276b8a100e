//! Prints how fast an imported grammar parses, beside the Java parser that ANTLR generates from it.
//! `ANTLR` is the class path of the tool and its runtime. The default is that of Debian's `antlr4`.

use std::hint::black_box;
use std::path::Path;
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

use ll1_benches::commands::{REPOSITORY, Result, build_ll1, output};
use ll1_benches::inputs::SEED;
use ll1_benches::statements::generate;

mod imported {
    ll1_runtime::include_parser!("imported");
}

const BENCHES: &str = env!("CARGO_MANIFEST_DIR");
const DEBIAN_JARS: [&str; 5] = [
    "antlr4",
    "antlr4-runtime",
    "antlr3-runtime",
    "stringtemplate4",
    "treelayout",
];
const BYTES: usize = 5_000_000;
const ROUNDS: usize = 9;

fn main() -> Result<()> {
    let folder = Path::new(REPOSITORY).join("target/antlr-benchmark");
    fs::create_dir_all(&folder)?;
    let text = generate::program(BYTES, SEED);
    fs::write(folder.join("program"), &text)?;

    let program = build_ll1()?;
    let ll1 = || Command::new(&program);
    let grammar = format!("{BENCHES}/antlr/imported.ll1");
    let fresh = output(
        ll1()
            .arg("import")
            .arg(format!("{BENCHES}/antlr/Statements.g4")),
    )?;
    if fresh != fs::read_to_string(&grammar)? {
        return Err("antlr/imported.ll1 is not what `ll1 import` makes of Statements.g4".into());
    }

    let [with_tree, without_tree] = antlr_seconds(&folder)?;
    let interpreter = seconds(|| {
        output(
            ll1()
                .args(["parse", &grammar])
                .arg(folder.join("program"))
                .args(["--quiet"]),
        )
    })?;
    let tree = seconds(|| Ok(imported::tree_program(&text)))?;
    let descent =
        seconds(|| imported::parse_program(&text).map_err(|error| error.to_string().into()))?;

    println!("| Parser | Builds | MB/s | Beside ANTLR |\n|---|---|--:|--:|");
    for (parser, builds, own, theirs) in [
        ("ANTLR", "a tree", with_tree, with_tree),
        (
            "`ll1 parse --quiet`, the whole process",
            "a tree",
            interpreter,
            with_tree,
        ),
        ("`tree_x`", "a tree", tree, with_tree),
        ("ANTLR", "nothing", without_tree, without_tree),
        ("`parse_x` in descent", "nothing", descent, without_tree),
    ] {
        let speed = text.len() as f64 / own / 1e6;
        println!(
            "| {parser} | {builds} | {speed:.0} | {:.1}x |",
            theirs / own
        );
    }
    Ok(())
}

fn antlr_seconds(folder: &Path) -> Result<[f64; 2]> {
    let debian = DEBIAN_JARS.map(|jar| format!("/usr/share/java/{jar}.jar"));
    let class_path = env::var("ANTLR").unwrap_or(debian.join(":")) + ":.";
    for file in ["Statements.g4", "Timer.java"] {
        fs::copy(format!("{BENCHES}/antlr/{file}"), folder.join(file))?;
    }
    let run = |program, arguments: &[&str]| {
        output(
            Command::new(program)
                .current_dir(folder)
                .args(["-cp", &class_path])
                .args(arguments),
        )
    };
    run("java", &["org.antlr.v4.Tool", "Statements.g4"])?;
    run("javac", &["Timer.java"])?;
    let printed = run("java", &["Timer", "program"])?;
    let (with_tree, without_tree) = printed.split_once('\n').ok_or("Timer prints two lines")?;
    Ok([with_tree.parse()?, without_tree.trim().parse()?])
}

/// The median of the wall times.
fn seconds<T>(work: impl Fn() -> Result<T>) -> Result<f64> {
    let mut times = Vec::new();
    for _ in 0..ROUNDS {
        let start = Instant::now();
        let _result = black_box(work()?);
        times.push(start.elapsed());
    }
    times.sort();
    Ok(times[ROUNDS / 2].as_secs_f64())
}
