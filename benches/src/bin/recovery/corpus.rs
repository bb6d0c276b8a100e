//! The valid files of each language.

use std::collections::BTreeMap;
use std::path::PathBuf;

use ll1_benches::random::Random;

use crate::languages::{LANGUAGES, Language, Reading, Token, Wanted};

pub struct Corpus {
    pub language: &'static Language,
    pub files: Vec<File>,
    /// A short token of each kind that occurs.
    vocabulary: Vec<String>,
}

pub struct File {
    pub text: String,
    pub tokens: Vec<Token>,
}

/// A corpus for each language that some of the files are in.
pub fn load(paths: &[PathBuf]) -> Result<Vec<Corpus>, String> {
    let is_in =
        |path: &PathBuf, language: &Language| path.to_string_lossy().ends_with(language.suffix);
    let is_known = |path| LANGUAGES.iter().any(|language| is_in(path, language));
    if let Some(path) = paths.iter().find(|path| !is_known(path)) {
        return Err(format!("{} is in none of the languages", path.display()));
    }
    let mut corpora = Vec::new();
    for language in &LANGUAGES {
        let paths = paths.iter().filter(|path| is_in(path, language));
        let files = paths.map(|path| File::load(path, language));
        let mut files = files.collect::<Result<Vec<_>, _>>()?;
        files.retain(|file| !file.tokens.is_empty());
        let vocabulary = vocabulary(&files);
        corpora.extend((!vocabulary.is_empty()).then_some(Corpus {
            language,
            files,
            vocabulary,
        }));
    }
    Ok(corpora)
}

fn vocabulary(files: &[File]) -> Vec<String> {
    let mut kinds = BTreeMap::new();
    for file in files {
        for token in file.tokens.iter().filter(|token| token.range.len() < 16) {
            kinds
                .entry(&token.kind)
                .or_insert_with(|| file.text_of(token).to_owned());
        }
    }
    kinds.into_values().collect()
}

impl Corpus {
    pub fn read(&self, text: &str, wanted: Wanted) -> Reading {
        (self.language.read)(text, wanted)
    }

    pub fn word(&self, random: &mut Random) -> &str {
        &self.vocabulary[random.below(self.vocabulary.len())]
    }
}

impl File {
    fn load(path: &PathBuf, language: &Language) -> Result<Self, String> {
        let text = std::fs::read_to_string(path)
            .map_err(|error| format!("cannot read {}: {error}", path.display()))?;
        let Reading { errors, tokens, .. } = (language.read)(&text, Wanted::Tokens);
        if errors > 0 {
            return Err(format!("{} is not valid {}", path.display(), language.name));
        }
        Ok(Self { text, tokens })
    }

    pub fn text_of(&self, token: &Token) -> &str {
        &self.text[token.range.clone()]
    }
}
