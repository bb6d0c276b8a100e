//! Replays `cases/` in all three engines. Each file is a grammar with its cases in comments:
//!
//! ```text
//! //> rule "the input, as a JSON string"
//! //  field: what it holds
//! ```
//!
//! [`Fields`] lists the fields. One that is given several times has several lines.

use std::collections::BTreeMap;

use ll1_tests::model::Random;
use ll1_tests::observe::Fields;
use ll1_tests::seeds::{self, same};

use crate::subject::Subject;

include!(concat!(env!("OUT_DIR"), "/cases.rs"));

struct Case {
    rule: &'static str,
    input: String,
    wanted: BTreeMap<&'static str, Vec<&'static str>>,
}

#[test]
fn each_gives_what_it_says() {
    let mut faults = Vec::new();
    for subject in SUBJECTS {
        for case in cases_of(subject) {
            let found = subject.run_all(case.rule, std::slice::from_ref(&case.input));
            let fault = found.and_then(|found| case.check(&found[0])).err();
            faults.extend(
                fault.map(|fault| {
                    format!("{}: {} {:?}: {fault}", subject.name, case.rule, case.input)
                }),
            );
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

/// Inputs that nobody thought of have no stated result, but the engines must still agree.
#[test]
fn engines_agree_on_damaged_inputs() {
    let mut faults = Vec::new();
    for subject in SUBJECTS {
        let cases = cases_of(subject);
        for (rule, _) in subject.entries {
            let texts: Vec<Vec<char>> = cases
                .iter()
                .filter(|case| case.rule == *rule)
                .map(|case| case.input.chars().collect())
                .collect();
            assert!(!texts.is_empty(), "{}: `{rule}` has no case", subject.name);
            let inputs: Vec<_> = seeds::chosen(40)
                .map(|seed| splice(&texts, &mut Random(seed)))
                .collect();
            faults.extend(
                subject
                    .run_all(rule, &inputs)
                    .err()
                    .map(|fault| format!("{}: {fault}", subject.name)),
            );
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

#[test]
fn streams_give_what_whole_inputs_do() {
    let mut faults = Vec::new();
    for subject in SUBJECTS {
        let cases = cases_of(subject);
        for (rule, _) in subject.streams {
            let own = cases.iter().filter(|case| case.rule == *rule);
            let texts: Vec<Vec<char>> = own.map(|case| case.input.chars().collect()).collect();
            let damaged = seeds::chosen(4).map(|seed| splice(&texts, &mut Random(seed)));
            let inputs: Vec<_> = texts.iter().map(String::from_iter).chain(damaged).collect();
            let fault = subject.check_streams(rule, &inputs).err();
            faults.extend(fault.map(|fault| format!("{} {rule}: {fault}", subject.name)));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

#[test]
fn documents_have_the_trees_of_their_texts() {
    let (mut faults, mut reused) = (Vec::new(), 0);
    for subject in SUBJECTS {
        let cases = cases_of(subject);
        for (rule, _) in subject.documents {
            let own = cases.iter().filter(|case| case.rule == *rule);
            let inputs: Vec<_> = own.map(|case| case.input.clone()).collect();
            match subject.check_documents(rule, &inputs) {
                Ok(bytes) => reused += bytes,
                Err(fault) => faults.push(format!("{} {rule}: {fault}", subject.name)),
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
    assert!(reused > 100 * SUBJECTS.len(), "{reused}");
}

/// One of the texts, with pieces of the others in place of some of its own.
fn splice(texts: &[Vec<char>], random: &mut Random) -> String {
    let mut text = random.pick(texts).clone();
    for _ in 0..=random.below(3) {
        let other = random.pick(texts);
        let [place, piece] = [text.len(), other.len()].map(|length| {
            let start = random.below(length + 1);
            start..length.min(start + random.below(5))
        });
        text.splice(place, other[piece].iter().copied());
    }
    text.into_iter().collect()
}

fn cases_of(subject: &Subject) -> Vec<Case> {
    let mut cases = Vec::<Case>::new();
    for line in subject.source.lines() {
        if let Some((rule, input)) = line
            .strip_prefix("//> ")
            .and_then(|rest| rest.split_once(' '))
        {
            let input =
                serde_json::from_str(input).unwrap_or_else(|error| panic!("{line}: {error}"));
            cases.push(Case {
                rule,
                input,
                wanted: BTreeMap::new(),
            });
        } else if let Some((field, text)) = line
            .strip_prefix("//  ")
            .and_then(|rest| rest.split_once(':'))
        {
            cases
                .last_mut()
                .expect("a field follows a case")
                .wanted
                .entry(field)
                .or_default()
                .push(text.trim());
        }
    }
    assert!(
        cases.iter().all(|case| !case.wanted.is_empty()),
        "{}: a case states nothing",
        subject.name
    );
    cases
}

impl Case {
    fn check(&self, found: &Fields) -> Result<(), String> {
        self.wanted
            .iter()
            .try_for_each(|(field, lines)| match found.get(field) {
                Some(text) => same(field, text, &lines.join("\n")),
                None => Err(format!("there is no {field} in {found:#?}")),
            })
    }
}
