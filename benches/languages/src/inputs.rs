//! Reads the files, and makes small and broken ones of them.

use std::fs;
use std::path::PathBuf;

use ll1_harness::Document;

use crate::language::Language;

/// The files with `extension` among `paths` and in their folders.
pub fn read(paths: &[PathBuf], extension: &str) -> Result<Vec<Document>, String> {
    let mut documents = Vec::new();
    for path in paths {
        let unreadable = |error| format!("cannot read {}: {error}", path.display());
        if fs::metadata(path).map_err(unreadable)?.is_dir() {
            let entries = fs::read_dir(path).map_err(unreadable)?;
            let inside: Result<Vec<_>, _> = entries.map(|entry| Ok(entry?.path())).collect();
            let mut inside = inside.map_err(unreadable)?;
            inside.sort();
            documents.extend(read(&inside, extension)?);
        } else if path.extension().is_some_and(|own| own == extension) {
            documents.push(Document {
                name: path.file_name().unwrap_or_default().display().to_string(),
                text: fs::read_to_string(path).map_err(unreadable)?,
            });
        }
    }
    Ok(documents)
}

/// A thousand files of about 1 kB, made of those paragraphs of `documents` that are valid alone.
pub fn small_files(language: &Language, documents: &[Document]) -> Result<Vec<Document>, String> {
    let paragraphs: Vec<&str> = documents
        .iter()
        .flat_map(|document| document.text.split_inclusive("\n\n"))
        .filter(|text| text.len() < 600 && text.ends_with("\n\n") && language.accepts(text))
        .collect();
    if paragraphs.is_empty() {
        return Err(format!(
            "no paragraph of the {} is valid alone",
            language.name
        ));
    }
    let mut paragraphs = paragraphs.into_iter().cycle();
    let file = |number| {
        let mut text = String::new();
        while text.len() < 900 {
            text.extend(paragraphs.next());
        }
        Document {
            name: format!("small file {number}"),
            text,
        }
    };
    Ok((0..1000).map(file).collect())
}

/// The document with the most statements, and its text with the language's mistake in the middle.
pub fn with_mistake<'a>(
    language: &Language,
    documents: &'a [Document],
) -> Result<(&'a Document, String), String> {
    let statements = |document: &&Document| document.text.matches(language.statement_start).count();
    let document = documents
        .iter()
        .max_by_key(statements)
        .expect("there is a document");
    let text = &document.text;
    let mut start = 0;
    for line in text.split_inclusive('\n') {
        let words = line.trim_start();
        if start >= text.len() / 2 && words.starts_with(language.statement_start) {
            let indentation = &line[..line.len() - words.len()];
            let (before, after) = text.split_at(start);
            let broken = format!("{before}{indentation}{}\n{after}", language.mistake);
            // The line may be in a comment or a string.
            if !language.accepts(&broken) {
                return Ok((document, broken));
            }
        }
        start += line.len();
    }
    Err(format!("{} has no place for a mistake", document.name))
}
