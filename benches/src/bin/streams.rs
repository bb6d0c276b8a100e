//! Times streams of JSON lines, and measures the memory that a long one takes.

use std::io::{self, Read, Write};
use std::process::{Command, Stdio};

use ll1_benches::contender;
use ll1_benches::harness::{Contender, accepted, check_agreement, markdown_table, race};
use ll1_benches::inputs::{Input, SEED};
use ll1_benches::json::{self, Value, generate};
use serde_core::de::IgnoredAny;

macro_rules! parsers {
    ($($module:ident $stem:literal)*) => { $(mod $module { ll1_runtime::include_parser!($stem); })* };
}

parsers!(
    descent "json_lines_descent" table "json_lines_table"
    with_param "json_lines_param_descent"
    recognising "json_lines_recognise_descent"
    long "long_records"
);

#[path = "../../../tests/src/long_records.rs"]
mod long_records;

const PIPED_BYTES: usize = 2_000_000_000;

/// Gives each record of a reader to a closure, and counts them.
macro_rules! streamed {
    ($stream:path, $reader:expr, $take:expr $(, $param:expr)?) => {{
        let (mut stream, mut reader, mut count) = ($stream(), $reader, 0_usize);
        while !stream.is_finished() {
            stream
                .read_from(&mut reader)
                .map_err(|error| error.to_string())?;
            while let Some(record) = stream.next($($param)?) {
                $take(record.map_err(|error| error.to_string())?);
                count += 1;
            }
        }
        Ok::<usize, String>(count)
    }};
}

fn main() -> Result<(), String> {
    if std::env::args().nth(1).as_deref() == Some("--stdin") {
        let count = streamed!(descent::ll1::stream_value, io::stdin(), take)?;
        println!("{count} records, with a peak of {} resident", peak_memory());
        return Ok(());
    }
    let inputs = [
        Input::single("records", lines(&generate::records(4_000_000, SEED))),
        Input::single("points", lines(&generate::points(4_000_000, SEED))),
    ];
    let borrowed = [
        contender!("parse_x, on the whole text", descent::parse_values),
        contender!("stream_x, descent", by_descent, accepted),
        contender!("stream_x, descent, with a param", with_param, accepted),
        contender!("stream_x, table", by_table, accepted),
    ];
    let recognised = [
        contender!("serde_json, from a reader", serde_ignored),
        contender!("parse_x, on the whole text", whole_recognised),
        contender!("stream_x", recognised),
    ];
    let owned = [
        contender!("serde_json, from a reader", serde_owned),
        contender!("stream_x", owned),
    ];
    print("To a borrowed tree", &borrowed, &inputs)?;
    print("Recognised only", &recognised, &inputs)?;
    print("To serde_json's Value", &owned, &inputs)?;
    print_slow_arrivals();
    pipe(&inputs[0].documents[0].text).map_err(|error| error.to_string())
}

fn print(title: &str, contenders: &[Contender], inputs: &[Input]) -> Result<(), String> {
    let mut times = Vec::new();
    for input in inputs {
        check_agreement(contenders, input)?;
        let entries: Vec<_> = contenders.iter().map(|it| (it, input)).collect();
        times.push(race(&entries, 21));
    }
    println!(
        "### {title}\n\n{}",
        markdown_table(contenders, inputs, &times)
    );
    Ok(())
}

/// How much longer each byte takes in a record that is ten times as long.
fn print_slow_arrivals() {
    println!("### A byte at a time\n\n| Long part | 20 kB | 200 kB | Ratio |\n|---|--:|--:|--:|");
    let contender = contender!("stream_x", byte_by_byte, accepted);
    let [short, long] = [20_000, 200_000].map(long_records::of_about);
    for ((name, short), (_, long)) in short.into_iter().zip(long) {
        let lengths = [short.len(), long.len()];
        let inputs = [short, long].map(|text| Input::single(name, text));
        let times = race(&inputs.each_ref().map(|input| (&contender, input)), 3);
        let [short, long] =
            [0, 1].map(|at| times[at].median().as_secs_f64() * 1e9 / lengths[at] as f64);
        println!(
            "| {name} | {short:.0} ns | {long:.0} ns | {:.2} |",
            long / short
        );
    }
    println!();
}

/// Counts the records and errors.
fn byte_by_byte(text: &str) -> Result<usize, String> {
    let (mut stream, mut count) = (long::ll1::stream_statement(), 0);
    for byte in text.bytes().map(Some).chain([None]) {
        match byte {
            Some(byte) => stream.push([byte]),
            None => stream.finish(),
        }
        count += std::iter::from_fn(|| stream.next()).count();
    }
    Ok(count)
}

/// The items of an array, one on each line.
fn lines(array: &str) -> String {
    let items: Vec<serde_json::Value> = serde_json::from_str(array).expect("it is an array");
    items.iter().map(|item| format!("{item}\n")).collect()
}

fn take<T>(value: T) {
    drop(std::hint::black_box(value));
}

fn by_descent(text: &str) -> Result<usize, String> {
    streamed!(descent::ll1::stream_value, text.as_bytes(), take)
}

/// Each record is then read twice.
fn with_param(text: &str) -> Result<usize, String> {
    streamed!(with_param::ll1::stream_value, text.as_bytes(), take, 0)
}

fn by_table(text: &str) -> Result<usize, String> {
    streamed!(table::ll1::stream_value, text.as_bytes(), take)
}

fn whole_recognised(text: &str) -> Result<(), recognising::ll1::Error> {
    recognising::parse_values(text)
}

fn recognised(text: &str) -> Result<(), String> {
    streamed!(recognising::ll1::stream_value, text.as_bytes(), take).map(drop)
}

fn serde_ignored(text: &str) -> serde_json::Result<()> {
    serde_json::Deserializer::from_reader(reader(text))
        .into_iter::<IgnoredAny>()
        .try_for_each(|it| it.map(take))
}

fn serde_owned(text: &str) -> serde_json::Result<usize> {
    let values =
        serde_json::Deserializer::from_reader(reader(text)).into_iter::<serde_json::Value>();
    values
        .map(|it| it.map(take))
        .try_fold(0, |count, it| it.map(|()| count + 1))
}

/// A buffer, as serde_json advises.
fn reader(text: &str) -> impl Read {
    io::BufReader::with_capacity(64 << 10, text.as_bytes())
}

fn owned(text: &str) -> Result<usize, String> {
    streamed!(descent::ll1::stream_value, text.as_bytes(), |value| take(
        decoded(value)
    ))
}

fn decoded(value: Value<'_>) -> serde_json::Value {
    let string = |text: &str| match text.contains('\\') {
        true => serde_json::from_str(text).expect("it is a string"),
        false => text[1..text.len() - 1].to_owned(),
    };
    match value {
        Value::Null => serde_json::Value::Null,
        Value::Bool(it) => it.into(),
        Value::Number(text) => serde_json::Value::Number(text.parse().expect("it is a number")),
        Value::String(text) => string(text).into(),
        Value::Array(items) => items.into_iter().map(decoded).collect(),
        Value::Object(members) => members
            .into_iter()
            .map(|(key, it)| (string(key), decoded(it)))
            .collect(),
    }
}

/// Has another run of this program read the text again and again.
fn pipe(text: &str) -> io::Result<()> {
    print!("{} GB through a pipe: ", PIPED_BYTES as f64 / 1e9);
    io::stdout().flush()?;
    let mut command = Command::new(std::env::current_exe()?);
    let mut child = command.arg("--stdin").stdin(Stdio::piped()).spawn()?;
    let mut pipe = child.stdin.take().expect("it is piped");
    let written =
        (0..PIPED_BYTES.div_ceil(text.len())).try_for_each(|_| pipe.write_all(text.as_bytes()));
    drop(pipe);
    child.wait().and(written)
}

/// As Linux words it. `getrusage` would count the memory of the parent too.
fn peak_memory() -> String {
    let status = std::fs::read_to_string("/proc/self/status").expect("this is Linux");
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    line.expect("Linux tells the peak").trim().to_owned()
}
