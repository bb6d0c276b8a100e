//! Prints how much longer each of our parsers takes for ten times the input.

use ll1_benches::harness::{Contender, accepted, race};
use ll1_benches::inputs::{Document, Input, Language, SEED};
use ll1_benches::works::{self, DESCENT, TABLE, TREE};
use ll1_benches::{contender, json, ours, statements};

/// Ten times this does not outgrow the memory that glibc keeps between parses.
const SMALL_BYTES: usize = 500_000;
const ROUNDS: usize = 9;

fn main() {
    println!(
        "| Work | Parser | {SMALL_BYTES} bytes | Ten times that | Time for ten times the bytes |"
    );
    println!("|---|---|--:|--:|--:|");
    for mut work in works::all() {
        work.contenders
            .retain(|contender| [DESCENT, TABLE, TREE].contains(&contender.name));
        match work.language {
            Language::Json => compare(work.name, &work.contenders, json::generate::records),
            Language::Statements(dialect) => {
                let program = |bytes, seed| statements::generate::program_in(dialect, bytes, seed);
                compare(work.name, &work.contenders, program);
            }
            Language::Lua | Language::Hcl => {}
        }
    }
    let contenders = [
        contender!(
            DESCENT,
            ours::statements_lambdas::descent::parse_program,
            accepted
        ),
        contender!(
            TABLE,
            ours::statements_lambdas::table::parse_program,
            accepted
        ),
    ];
    compare("one choice over all the input", &contenders, |bytes, _| {
        format!("({}a) => a;", "a, ".repeat(bytes / 3))
    });
    let contenders = [
        contender!(DESCENT, ours::overshoot::descent::parse_letters),
        contender!(TABLE, ours::overshoot::table::parse_letters),
        contender!(TREE, ours::overshoot_tree, accepted),
    ];
    compare("`a*b` beside `a`", &contenders, |bytes, _| {
        "a".repeat(bytes)
    });
}

fn compare(work: &str, contenders: &[Contender], generate: impl Fn(usize, u64) -> String) {
    // One small text parsed again and again would stay in the caches, and the processor would learn its branches.
    let document = |seed| Document {
        name: work.to_owned(),
        text: generate(SMALL_BYTES, seed),
    };
    let small = Input {
        name: work.to_owned(),
        documents: (SEED..SEED + 10).map(document).collect(),
    };
    let inputs = [small, Input::single(work, generate(10 * SMALL_BYTES, SEED))];
    // A generator stops at the end of an item, so the sizes are not exactly 1 to 10.
    let correction = 10.0 * inputs[0].bytes() as f64 / inputs[1].bytes() as f64;
    for contender in contenders {
        (contender.outcome)(&inputs[0].documents[0].text).expect("a generated input is valid");
        let times = race(&inputs.each_ref().map(|input| (contender, input)), ROUNDS);
        let small = times[0].median() / 10;
        let large = times[1].median();
        let ratio = correction * times[1].ratio_to(&times[0]);
        println!(
            "| {work} | {} | {small:.2?} | {large:.2?} | {ratio:.1}x |",
            contender.name
        );
    }
}
