//! Prints what our parsers allocate. It is a program of its own because counting slows the allocator.

use ll1_benches::harness::{Allocations, Counting, allocations};
use ll1_benches::inputs::SEED;
use ll1_benches::{json, ours, statements};

const BYTES: usize = 5_000_000;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn main() {
    let records = json::generate::records(BYTES, SEED);
    let program = statements::generate::program(BYTES, SEED);
    println!(
        "| Work, on {BYTES} bytes | Allocations | Peak bytes | For each node or token |\n|---|--:|--:|--:|"
    );
    row(
        "Recognise JSON, descent",
        || ours::json_recognise::descent::parse_value(&records),
        |()| None,
    );
    row(
        "Recognise JSON, table",
        || ours::json_recognise::table::parse_value(&records),
        |()| None,
    );
    row(
        "Tree of JSON",
        || ours::json_tree(&records),
        |tree| Some(tree.root().descendants().len()),
    );
    row(
        "Tree of statements",
        || ours::statements_tree(&program),
        |tree| Some(tree.root().descendants().len()),
    );
}

fn row<T, E: std::fmt::Debug>(
    work: &str,
    parse: impl FnOnce() -> Result<T, E>,
    elements: impl Fn(T) -> Option<usize>,
) {
    let (result, Allocations { calls, peak }) = allocations(parse);
    let result = result.expect("a generated input is valid");
    let each = elements(result).map_or(String::new(), |count| {
        format!("{:.2}", peak as f64 / count as f64)
    });
    println!("| {work} | {calls} | {peak} | {each} |");
}
