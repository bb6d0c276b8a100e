//! The texts to parse: read from files, or generated.

use std::fs;
use std::path::{Path, PathBuf};

pub use ll1_harness::{Document, Input};

use crate::statements::Dialect;
use crate::{json, statements};

/// The seed of generated inputs, fixed so that runs can be compared.
pub const SEED: u64 = 1;

/// The size of a generated input.
const GENERATED_BYTES: usize = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Json,
    Statements(Dialect),
    Lua,
    Hcl,
}

/// The inputs of every language.
pub struct Inputs {
    json: Vec<Input>,
    /// By dialect.
    statements: [Input; Dialect::ALL.len()],
    lua: Option<Input>,
    hcl: Option<Input>,
}

impl Inputs {
    /// Reads `.json`, `.lua` and `.tf` files. Programs are always generated, and JSON if none is given.
    pub fn load(paths: &[PathBuf]) -> Result<Self, String> {
        let mut json = Vec::new();
        let mut lua_documents = Vec::new();
        let mut hcl_documents = Vec::new();
        for path in paths {
            match path.extension().and_then(|extension| extension.to_str()) {
                Some("json") => {
                    let name = path.file_name().unwrap_or_default().to_string_lossy();
                    json.push(Input::single(&name, read(path)?));
                }
                Some("lua") => lua_documents.push(Document {
                    name: path.display().to_string(),
                    text: lua::blank_shebang(&read(path)?),
                }),
                Some("tf") => hcl_documents.push(Document {
                    name: path.display().to_string(),
                    text: read(path)?,
                }),
                _ => {
                    return Err(format!(
                        "{} is not a .json, .lua or .tf file",
                        path.display()
                    ));
                }
            }
        }
        if json.is_empty() {
            json = vec![
                Input::single("records", json::generate::records(GENERATED_BYTES, SEED)),
                Input::single("points", json::generate::points(GENERATED_BYTES, SEED)),
            ];
        }
        let program = |dialect| {
            let text = statements::generate::program_in(dialect, GENERATED_BYTES, SEED);
            Input::single("program", text)
        };
        // Source files are too small to time one by one.
        let together = |language, documents: Vec<Document>| {
            (!documents.is_empty()).then(|| Input {
                name: format!("{language} files: {}", documents.len()),
                documents,
            })
        };
        Ok(Self {
            json,
            statements: Dialect::ALL.map(program),
            lua: together("Lua", lua_documents),
            hcl: together("Terraform", hcl_documents),
        })
    }

    pub fn of(&self, language: Language) -> &[Input] {
        match language {
            Language::Json => &self.json,
            Language::Statements(dialect) => {
                std::slice::from_ref(&self.statements[dialect as usize])
            }
            Language::Lua => self.lua.as_slice(),
            Language::Hcl => self.hcl.as_slice(),
        }
    }
}

fn read(path: &Path) -> Result<String, String> {
    fs::read_to_string(path).map_err(|error| format!("cannot read {}: {error}", path.display()))
}
