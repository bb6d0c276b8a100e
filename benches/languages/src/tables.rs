//! The measurements, each printed as a table.

use ll1_harness::{Document, Input, Times, race};

use crate::language::{Language, Row};
use crate::{inputs, typing};

pub struct Table {
    /// Its word in the titles of rows.
    pub name: &'static str,
    pub heading: &'static str,
    pub has: fn(&Row) -> bool,
    pub run: fn(&Language, &[&Row], &[Document], rounds: usize) -> Printed,
}

type Printed = Result<String, String>;

pub const ALL: [Table; 4] = [
    Table {
        name: "whole",
        heading: "whole files",
        has: |_| true,
        run: whole,
    },
    Table {
        name: "small",
        heading: "a thousand small files, and the same text as one",
        has: |_| true,
        run: small,
    },
    Table {
        name: "error",
        heading: "one error in the middle",
        has: |row| row.recovers,
        run: error,
    },
    Table {
        name: "key",
        heading: "typing",
        has: |row| row.editor.is_some(),
        run: key,
    },
];

/// Each row beside the reference, which always runs. A few files get a column each.
fn whole(language: &Language, rows: &[&Row], documents: &[Document], rounds: usize) -> Printed {
    let mut rows = rows.to_vec();
    if !std::ptr::eq(rows[0], &language.rows[0]) {
        rows.insert(0, &language.rows[0]);
    }
    let inputs = match documents.len() {
        ..=3 => documents
            .iter()
            .map(|file| Input::single(&file.name, file.text.clone()))
            .collect(),
        count => vec![Input {
            name: format!("{count} files"),
            documents: documents.to_vec(),
        }],
    };
    let mut lines = vec!["| Contender | Builds |".to_owned(), "|---|---|".to_owned()];
    lines.extend(
        rows.iter()
            .map(|row| format!("| {} | {} |", row.contender.name, row.builds)),
    );
    for input in &inputs {
        rows.iter().try_for_each(|row| check(row, input))?;
        let entries: Vec<_> = rows.iter().map(|row| (&row.contender, input)).collect();
        let times = race(&entries, rounds);
        lines[0] += &format!(" {} ({:.2} MB) |", input.name, input.megabytes());
        lines[1] += "--:|";
        for (line, own) in lines[2..].iter_mut().zip(&times) {
            *line += &format!(" {}, {:.2}x |", speed(input, own), times[0].ratio_to(own));
        }
    }
    Ok(lines.join("\n") + "\n")
}

fn small(language: &Language, rows: &[&Row], documents: &[Document], rounds: usize) -> Printed {
    let many = Input {
        name: "small files".to_owned(),
        documents: inputs::small_files(language, documents)?,
    };
    let joined = many
        .documents
        .iter()
        .map(|file| file.text.as_str())
        .collect();
    let one = Input::single("the small files as one", joined);
    let mut table = format!(
        "| Contender | One file ({:.2} MB) | A thousand files | Their time, as a multiple |\n|---|--:|--:|--:|\n",
        one.megabytes()
    );
    for row in rows {
        check(row, &one)?;
        check(row, &many)?;
        table += &pair(row, &one, &many, rounds, |one, many| many.ratio_to(one));
    }
    Ok(table)
}

fn error(language: &Language, rows: &[&Row], documents: &[Document], rounds: usize) -> Printed {
    let (document, broken) = inputs::with_mistake(language, documents)?;
    let valid = Input::single(&document.name, document.text.clone());
    let broken = Input::single(&document.name, broken);
    let mut table = format!(
        "| Contender | {} ({:.2} MB) | With `{}` | Share of the speed |\n|---|--:|--:|--:|\n",
        valid.name,
        valid.megabytes(),
        language.mistake
    );
    for row in rows {
        check(row, &valid)?;
        if check(row, &broken).is_ok() {
            return Err(format!("{} does not see the mistake", row.contender.name));
        }
        table += &pair(row, &valid, &broken, rounds, Times::ratio_to);
    }
    Ok(table)
}

/// In the files of 100 to 300 kB, or else in the first. Each key is a round.
fn key(language: &Language, rows: &[&Row], documents: &[Document], _: usize) -> Printed {
    let is_fit = |file: &&Document| (100_000..300_000).contains(&file.text.len());
    let mut files: Vec<_> = documents.iter().filter(is_fit).collect();
    files.extend(files.is_empty().then(|| &documents[0]));
    let times = typing::time(language, rows, &files)?;
    let mut table = format!(
        "| Contender, in {} files | One letter, median | A key of a whole line, mean |\n|---|--:|--:|\n",
        files.len()
    );
    for (row, own) in rows.iter().zip(&times) {
        let [letter, line] = [0, 1].map(|at| {
            let ratio = times[0][at].div_duration_f64(own[at]);
            format!("{} µs, {ratio:.2}x", own[at].as_micros())
        });
        table += &format!("| {} | {letter} | {line} |\n", row.contender.name);
    }
    Ok(table)
}

/// The line of one contender on two inputs.
fn pair(
    row: &Row,
    first: &Input,
    second: &Input,
    rounds: usize,
    ratio: fn(&Times, &Times) -> f64,
) -> String {
    let times = race(&[(&row.contender, first), (&row.contender, second)], rounds);
    format!(
        "| {} | {} | {} | {:.2} |\n",
        row.contender.name,
        speed(first, &times[0]),
        speed(second, &times[1]),
        ratio(&times[0], &times[1])
    )
}

fn check(row: &Row, input: &Input) -> Result<(), String> {
    ll1_harness::check_agreement(std::slice::from_ref(&row.contender), input)
}

fn speed(input: &Input, times: &Times) -> String {
    format!(
        "{:.1} MB/s",
        input.megabytes() / times.median().as_secs_f64()
    )
}
