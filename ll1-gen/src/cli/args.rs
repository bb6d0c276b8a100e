//! The command line. Doc comments here are the text of `--help`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum, value_parser};

/// An LL(1) parser generator for Rust, and a workbench for grammars
#[derive(Parser)]
#[command(
    name = "ll1",
    version,
    after_help = "\
Example:
  ll1 parse calc.ll1 --text '1 + 2'

Exit status: 0 for success, 1 for a rejected grammar or input, 2 for wrong usage or an unreadable file."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// When to use colour; `auto` means on a terminal, and heeds NO_COLOR, CLICOLOR and CLICOLOR_FORCE
    #[arg(
        long,
        global = true,
        value_name = "WHEN",
        default_value = "auto",
        display_order = 100
    )]
    pub color: ColorChoice,
}

#[derive(Subcommand)]
pub enum Command {
    /// Write a parser as Rust source
    #[command(after_help = "Example:\n  ll1 generate calc.ll1 -o src/calc.rs")]
    Generate(Generate),
    /// Tell whether a parser can be made, and what has to be rewritten for it
    #[command(after_help = "Example:\n  ll1 check calc.ll1")]
    Check(Check),
    /// Parse input and print its tree, without compiling anything
    #[command(after_help = "Example:\n  ll1 parse expr.bnf --text 'id + id' --format tree")]
    Parse(Parse),
    /// Show which rules are nullable, and the FIRST, FOLLOW and SELECT sets
    #[command(after_help = "Example:\n  ll1 sets expr.bnf --steps")]
    Sets(Sets),
    /// Show the predictive parsing table
    #[command(after_help = "Example:\n  ll1 table expr.bnf --format markdown")]
    Table(Table),
    /// Print the grammar without useless rules, left recursion and common prefixes
    #[command(
        after_help = "Example:\n  ll1 transform indirect.bnf --only left-recursion --order R,Q,S"
    )]
    Transform(Transform),
    /// Show a parse step by step: stack, input and action
    #[command(after_help = "Example:\n  ll1 trace expr.bnf --text '+ id * + id' --recover panic")]
    Trace(Trace),
    /// Print random sentences
    #[command(after_help = "Example:\n  ll1 sample calc.ll1 --count 5 --seed 42")]
    Sample(Sample),
    /// Write an HTML page with diagrams, sets, the table and conflicts
    #[command(after_help = "Example:\n  ll1 report calc.ll1 -o calc.html")]
    Report(Report),
    /// Format .ll1 files in place
    #[command(after_help = "Example:\n  ll1 fmt --check src/*.ll1")]
    Fmt(super::fmt::Fmt),
    /// Run a language server on standard input and output
    #[command(after_help = "Example:\n  ll1 lsp --grammar calc.ll1")]
    Lsp(super::lsp::Lsp),
    /// Print a TextMate grammar, with which editors colour your language
    #[command(after_help = "Example:\n  ll1 highlight calc.ll1 > calc.tmLanguage.json")]
    Highlight(super::highlight::Highlight),
    /// Make a crate for a new language, with a checker, a language server and a VS Code extension
    #[command(after_help = "Example:\n  ll1 new recipe")]
    New(super::new::New),
    /// Turn a grammar for ANTLR 4 or yacc, or in EBNF, into a .ll1 file
    #[command(
        after_help = "Example:\n  ll1 import JavaParser.g4 --rule compilationUnit -o java.ll1"
    )]
    Import(super::import::Import),
    /// Print a script that completes this command in a shell
    #[command(after_help = "Example:\n  source <(ll1 completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args, Default)]
pub struct GrammarArgs {
    /// A .ll1 file, or a .bnf file in textbook notation
    #[arg(value_name = "GRAMMAR")]
    pub path: PathBuf,
    /// Start from this rule [default: the first `pub` rule, or all of them for `check` and `generate`]
    #[arg(long, value_name = "NAME", help_heading = "Grammar")]
    pub rule: Option<String>,
    /// Rewrite nothing: the grammar must be LL(1) as written
    #[arg(long, help_heading = "Grammar")]
    pub strict: bool,
    /// Let every rule read as far ahead as its choices need, as #![lookahead] does
    #[arg(long, help_heading = "Grammar")]
    pub lookahead: bool,
    /// Let no rule end before this token if it can take it (repeatable)
    #[arg(
        long,
        value_name = "TOKEN",
        allow_hyphen_values = true,
        help_heading = "Grammar"
    )]
    pub greedy: Vec<String>,
    #[command(flatten)]
    pub flags: FlagArgs,
    /// Read each character of a .bnf file as a symbol, as in E→TE'
    #[arg(long, conflicts_with = "spaced", help_heading = "Grammar")]
    pub compact: bool,
    /// Read each word of a .bnf file as a symbol, as in E -> T E'
    #[arg(long, help_heading = "Grammar")]
    pub spaced: bool,
}

#[derive(Args, Default)]
pub struct FlagArgs {
    /// Turn this `pub flag` of the grammar on (repeatable)
    #[arg(long, value_name = "NAME", help_heading = "Grammar")]
    flag: Vec<String>,
    /// Turn it off (repeatable)
    #[arg(long, value_name = "NAME", help_heading = "Grammar")]
    no_flag: Vec<String>,
}

impl FlagArgs {
    pub fn values(&self) -> Vec<(String, bool)> {
        let on = self.flag.iter().map(|name| (name.clone(), true));
        on.chain(self.no_flag.iter().map(|name| (name.clone(), false)))
            .collect()
    }
}

#[derive(Args)]
pub struct InputArgs {
    /// The input; with none, or with -, standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The input itself, in place of files
    #[arg(long, allow_hyphen_values = true, conflicts_with = "files")]
    pub text: Option<OsString>,
}

impl InputArgs {
    /// `None` stands for standard input, or for `--text`.
    pub fn paths(&self) -> impl Iterator<Item = Option<&Path>> {
        let paths = self
            .files
            .iter()
            .map(|path| Some(&**path).filter(|&path| path != Path::new("-")));
        paths.chain(self.files.is_empty().then_some(None))
    }
}

#[derive(Args)]
#[group(skip)]
pub struct Output {
    /// Where to write it [default: standard output]
    #[arg(id = "output", short = 'o', long = "output", value_name = "FILE")]
    pub path: Option<PathBuf>,
    /// Replace FILE even if it holds text that ll1 did not generate
    #[arg(long)]
    pub force: bool,
}

#[derive(Args)]
pub struct Generate {
    #[command(flatten)]
    pub grammar: GrammarArgs,
    #[command(flatten)]
    pub output: Output,
    /// How the parser runs [default: as the grammar says, else descent]
    #[arg(long)]
    pub backend: Option<Backend>,
    /// Write nothing, but fail if FILE is stale
    #[arg(long, requires = "output")]
    pub check: bool,
}

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    pub grammar: GrammarArgs,
    /// How to print the result
    #[arg(long, default_value = "text")]
    pub format: Format,
    /// Prints what one stage of the generator makes. It is for work on ll1, and its form is no promise.
    #[arg(long, hide = true, value_name = "STAGE")]
    pub dump: Option<Stage>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Stage {
    Automaton,
    Spliced,
    Values,
    Machine,
    Scanner,
    Descent,
}

#[derive(Args)]
pub struct Parse {
    #[command(flatten)]
    pub grammar: GrammarArgs,
    #[command(flatten)]
    pub input: InputArgs,
    /// How to print a tree
    #[arg(long, default_value = "sexp")]
    pub format: TreeFormat,
    /// Print no tree
    #[arg(short, long)]
    pub quiet: bool,
    /// Read any number of the rule, one after another, from input of any size, and print a tree for each
    #[arg(long, conflicts_with = "all")]
    pub each: bool,
    /// Count and print every tree, even if the grammar is ambiguous
    #[arg(long)]
    pub all: bool,
    /// The most trees that --all prints
    #[arg(long, value_name = "N", default_value_t = 100, requires = "all")]
    pub limit: usize,
}

#[derive(Args)]
pub struct Sets {
    #[command(flatten)]
    pub grammar: GrammarArgs,
    /// Also show each pass that it takes to reach FIRST and FOLLOW
    #[arg(long)]
    pub steps: bool,
    /// How to print the sets
    #[arg(long, default_value = "text")]
    pub format: GridFormat,
}

#[derive(Args)]
pub struct Table {
    #[command(flatten)]
    pub grammar: GrammarArgs,
    /// Also show the synch cells of this kind of recovery
    #[arg(long, value_name = "KIND")]
    pub recover: Option<Recovery>,
    /// How to print the table
    #[arg(long, default_value = "text")]
    pub format: GridFormat,
}

#[derive(Args)]
pub struct Transform {
    #[command(flatten)]
    pub grammar: GrammarArgs,
    /// Make just this rewrite
    #[arg(long, value_name = "REWRITE")]
    pub only: Option<Rewrite>,
    /// The order in which left recursion takes the rules [default: as written]
    #[arg(long, value_name = "A,B,C", value_delimiter = ',')]
    pub order: Vec<String>,
    /// How to print the rules
    #[arg(long, default_value = "text")]
    pub format: Format,
}

#[derive(Args)]
pub struct Trace {
    #[command(flatten)]
    pub grammar: GrammarArgs,
    #[command(flatten)]
    pub input: InputArgs,
    /// Go on after an error
    #[arg(long, value_name = "KIND")]
    pub recover: Option<Recovery>,
    /// Try each alternative in turn, and use no table
    #[arg(long, conflicts_with = "recover")]
    pub backtrack: bool,
    /// The most steps to take
    #[arg(long, value_name = "N", default_value_t = 10_000, value_parser = value_parser!(u32).range(1..=1_000_000))]
    pub limit: u32,
    /// How to print the steps
    #[arg(long, default_value = "text")]
    pub format: GridFormat,
}

#[derive(Args)]
pub struct Sample {
    #[command(flatten)]
    pub grammar: GrammarArgs,
    /// How many sentences to print [default: 10, or as many as show every alternative]
    #[arg(short = 'n', long, value_name = "N")]
    pub count: Option<u64>,
    /// The same seed gives the same sentences
    #[arg(long, value_name = "S", default_value_t = 0)]
    pub seed: u64,
    /// The most tokens that a sentence has beyond the shortest
    #[arg(long, value_name = "N", default_value_t = 30, value_parser = value_parser!(u32).range(..=100_000))]
    pub size: u32,
    /// How to print a sentence
    #[arg(long, default_value = "text")]
    pub format: Format,
}

#[derive(Args)]
pub struct Report {
    #[command(flatten)]
    pub grammar: GrammarArgs,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Backend {
    Descent,
    Table,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Text,
    Json,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum GridFormat {
    Text,
    #[value(alias = "md")]
    Markdown,
    Json,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum TreeFormat {
    Sexp,
    Tree,
    Json,
    Dot,
    Derivation,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Recovery {
    Panic,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Rewrite {
    Useless,
    LeftRecursion,
    LeftFactor,
}
