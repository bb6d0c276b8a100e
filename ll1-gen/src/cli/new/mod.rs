//! `ll1 new`

use std::fs;
use std::path::{Path, PathBuf};

use super::args::GrammarArgs;
use super::console::{Console, Failure, Status};
use super::highlight;

/// Each path with its text. In both, `LANGUAGE` stands for the name, and `CRATE` for it as Rust spells it.
#[rustfmt::skip]
const FILES: [(&str, &str); 12] = [
    ("Cargo.toml", include_str!("manifest.toml")),
    (".gitignore", "/target\nnode_modules\n*.vsix\n"),
    ("README.md", include_str!("readme.txt")),
    ("src/LANGUAGE.ll1", include_str!("grammar.ll1")),
    ("src/lib.rs", include_str!("lib.txt")),
    ("src/main.rs", include_str!("main.txt")),
    ("tests/language.rs", include_str!("tests.txt")),
    ("samples/hello.LANGUAGE", include_str!("sample.txt")),
    ("editors/vscode/package.json", include_str!("extension.json")),
    ("editors/vscode/extension.js", include_str!("extension.js")),
    ("editors/vscode/language-configuration.json", include_str!("configuration.json")),
    ("editors/vscode/.vscodeignore", "**/*.ts\n**/*.map\n"),
];

/// Names that Cargo refuses, or that would hide a crate which the new one uses.
const TAKEN: [&str; 12] = [
    "std",
    "core",
    "alloc",
    "proc_macro",
    "test",
    "build",
    "deps",
    "examples",
    "incremental",
    "ll1_lsp",
    "ll1_macro",
    "ll1_runtime",
];

#[derive(clap::Args)]
pub struct New {
    /// The folder to make. Its name is that of the language, of its command and of its files' extension
    #[arg(value_name = "NAME")]
    folder: PathBuf,
    /// Take ll1's crates from this repository [default: from where this command was built]
    #[arg(long, value_name = "URL")]
    git: Option<String>,
}

pub fn new(args: &New, console: &mut Console<'_>) -> Result<Status, Failure> {
    let folder = &args.folder;
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    let rust_name = name.replace('-', "_");
    let is_plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_';
    if !rust_name.starts_with(|c: char| c.is_ascii_lowercase()) || !rust_name.chars().all(is_plain)
    {
        let why = "it has small letters, digits, `-` and `_`, and starts with a letter";
        return Err(Failure::Trouble(format!(
            "{name:?} cannot name a language: {why}"
        )));
    }
    // The language's files must not be taken for those of the crate.
    let is_extension = ["ll1", "rs", "toml", "json", "js", "md", "lock"].contains(&&name[..]);
    let is_keyword = syn::parse_str::<syn::Ident>(&rust_name).is_err() || rust_name == "gen";
    if is_extension || is_keyword || TAKEN.contains(&&rust_name[..]) {
        return Err(Failure::Trouble(format!(
            "`{name}` means something else in a crate; choose another name"
        )));
    }
    if folder.exists() && !fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_none()) {
        return Err(Failure::Trouble(format!(
            "{} exists, and is no empty folder",
            folder.display()
        )));
    }

    let write = |path: &str, text: &str| {
        let path = folder.join(path.replace("LANGUAGE", &name));
        let made = path.parent().map_or(Ok(()), fs::create_dir_all);
        let failed = |error| Failure::Trouble(format!("cannot write {}: {error}", path.display()));
        made.and_then(|()| fs::write(&path, text)).map_err(failed)
    };
    for (path, text) in FILES {
        let text = text.replace("LANGUAGE", &name).replace("CRATE", &rust_name);
        write(
            path,
            &text.replace("DEPENDENCIES\n", &dependencies(args.git.as_deref())),
        )?;
    }
    let grammar = GrammarArgs {
        path: folder.join(format!("src/{name}.ll1")),
        ..GrammarArgs::default()
    };
    write(
        "editors/vscode/LANGUAGE.tmLanguage.json",
        &highlight::render(&grammar, &name, console)?,
    )?;
    console.tell(format!(
        "Made {0}. In it, try `cargo run -- check samples`; its README.md has the rest.",
        folder.display()
    ));
    Ok(Status::Success)
}

/// A command that was built in a clone names the crates of that clone, which are sure to fit it.
fn dependencies(git: Option<&str>) -> String {
    let quoted = |text: &str| serde_json::Value::from(text);
    let line = |name: &str| {
        let beside = Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name(name);
        let source = match (
            git,
            beside
                .to_str()
                .filter(|_| beside.join("Cargo.toml").is_file()),
        ) {
            (Some(url), _) => format!(", git = {}", quoted(url)),
            (None, Some(path)) => format!(", path = {}", quoted(path)),
            (None, None) => String::new(),
        };
        format!(
            "{name} = {{ version = \"{}\"{source} }}\n",
            env!("CARGO_PKG_VERSION")
        )
    };
    ["ll1-lsp", "ll1-macro", "ll1-runtime"].map(line).concat()
}
