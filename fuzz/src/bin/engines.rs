//! An input for one of the grammars in `tests/cases`, which its first byte picks.

#![no_main]

#[macro_use]
#[allow(unused_macros, reason = "the tests use the rest")]
#[path = "../../../tests/tests/engines/subject.rs"]
mod subject;

use subject::Subject;

include!(concat!(env!("OUT_DIR"), "/cases.rs"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [choice, mode, input @ ..] = bytes else {
        return;
    };
    let entries = || {
        SUBJECTS
            .iter()
            .flat_map(|subject| subject.entries.iter().map(move |(rule, _)| (subject, rule)))
    };
    let (subject, rule) = entries()
        .cycle()
        .nth(usize::from(*choice))
        .expect("there are cases");
    let input = String::from_utf8_lossy(input).into_owned();
    // The interpreter compiles the grammar anew, so it joins in for a part of the inputs.
    let result = match mode % 16 {
        0 => subject.run_all(rule, &[input]).map(drop),
        1 => subject
            .run_compiled(rule, &input, Some(usize::from(mode / 16)))
            .map(drop),
        2 => subject.check_streams(rule, &[input]),
        3 => subject.check_documents(rule, &[input]).map(drop),
        _ => subject.run_compiled(rule, &input, None).map(drop),
    };
    result.unwrap_or_else(|fault| panic!("{}: {fault}", subject.name));
});
