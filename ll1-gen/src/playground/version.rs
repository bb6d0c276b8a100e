//! One version of the grammar, and all that is worked out from it alone.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};
use std::io;

use ll1_runtime::encoding::Classes;
use ll1_runtime::v1;
use serde::{Deserialize, Serialize};

use super::marks::{Mark, Places};
use super::{Outcome, colours};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::source::Source;
use crate::grammar::{Backend, Grammar};
use crate::inspect::show::verdict::Verdict;
use crate::inspect::table::Table;
use crate::inspect::textbook::Plain;
use crate::lexer::{self, Lexer};
use crate::lower::Overrides;
use crate::pipeline::{self, Compiled, Written};
use crate::plan::{self, Goal};
use crate::syntax::bnf::Spacing;

/// A grammar, with what the options of the command would say.
#[derive(Clone, Default, PartialEq, Deserialize)]
#[serde(default)]
pub struct Settings {
    pub grammar: String,
    pub textbook: bool,
    pub start: Option<String>,
    pub strict: bool,
    pub lookahead: bool,
    /// Tokens, with blanks between them.
    pub greedy: String,
    pub spacing: Option<Spacing>,
    /// The `pub` flags that the user has set. Those that the grammar has lost are ignored.
    pub flags: BTreeMap<String, bool>,
}

pub struct Version {
    pub settings: Settings,
    pub written: Written,
    pub diagnostics: Vec<Diagnostic>,
    pub compiled: Option<Compiled>,
    /// If the rules could be read, but give no parser.
    lexer: Option<Lexer>,
    overrides: Overrides,
    classes: OnceCell<Classes>,
    fixed: OnceCell<Written>,
    rewritten: OnceCell<Option<Grammar>>,
}

#[derive(Serialize)]
pub struct Description<'a> {
    marks: Vec<Mark>,
    colours: Vec<u32>,
    verdict: String,
    has_parser: bool,
    is_readable: bool,
    /// Whether the other answers are about an earlier version, the last that was readable.
    is_outdated: bool,
    starts: Vec<&'a str>,
    /// With the values that they have in this version.
    flags: BTreeMap<&'a str, bool>,
}

impl Settings {
    fn source(&self) -> Source {
        let name = match self.textbook {
            true => "grammar.bnf",
            false => "grammar.ll1",
        };
        Source::new(name, self.grammar.clone().into())
    }

    fn read(&self, overrides: &Overrides, diagnostics: &mut Diagnostics) -> Written {
        let load = &|_: &_| Err(io::Error::other("the playground has only this one file"));
        pipeline::read_through(load, &self.source(), self.spacing, overrides, diagnostics)
    }
}

impl Version {
    pub fn new(settings: Settings) -> Self {
        let mut overrides = Overrides {
            strict: settings.strict,
            lookahead: settings.lookahead,
            rule: settings.start.clone(),
            greedy: settings.greedy.split_whitespace().map(Into::into).collect(),
            ..Overrides::default()
        };
        if !settings.flags.is_empty() {
            let grammar = settings.read(&overrides, &mut Default::default()).grammar;
            let declared = grammar.public_flags();
            let set = declared.filter_map(|(_, flag)| settings.flags.get_key_value(&flag.name));
            overrides.flags = set.map(|(name, &is_on)| (name.clone(), is_on)).collect();
        }
        let mut diagnostics = Diagnostics::default();
        let written = settings.read(&overrides, &mut diagnostics);
        let mut lexer = lexer::build(&written.grammar, &mut diagnostics);
        let is_readable = written.is_whole && !diagnostics.has_errors();
        let compiled =
            pipeline::compile_over(&mut lexer, Goal::Interpreting, &written, &mut diagnostics);
        let mut diagnostics = diagnostics.finish();
        diagnostics.extend(compiled.iter().flat_map(Compiled::notes));
        Self {
            settings,
            written,
            diagnostics,
            compiled,
            lexer: lexer.filter(|_| is_readable),
            overrides,
            classes: OnceCell::new(),
            fixed: OnceCell::new(),
            rewritten: OnceCell::new(),
        }
    }

    /// Whether its rules can be shown and run as they are written.
    pub fn is_readable(&self) -> bool {
        self.compiled.is_some() || self.lexer.is_some()
    }

    /// The rules that an input can start at, in the order written.
    pub fn starts(&self) -> Vec<&str> {
        let grammar = &self.written.grammar;
        let mut rules: Vec<_> = grammar.rules.iter().collect();
        rules.sort_by_key(|rule| rule.owner);
        // An instance of a rule with parameters has a longer name, and `#[with]` makes copies.
        rules.retain(|rule| rule.is_named() && rule.name == grammar.nodes[rule.owner].name);
        let mut seen = BTreeSet::new();
        let names = rules.into_iter().map(|rule| &rule.name[..]);
        names.filter(|&name| seen.insert(name)).collect()
    }

    pub fn describe(&self, has_rules_to_show: bool) -> Description<'_> {
        let Written {
            grammar, sources, ..
        } = &self.written;
        let places = Places::of_grammar(&self.settings.grammar);
        let table = self.written.is_whole.then(|| Table::new(grammar));
        let verdict = Verdict {
            table: table.as_ref(),
            rewrites: self.compiled.as_ref().map(|it| &it.rewrites[..]),
        };
        let marks = self.diagnostics.iter().map(|it| places.of_diagnostic(it));
        let runs = colours::of_grammar(sources.root(), self.settings.spacing);
        let flags = grammar.public_flags();
        Description {
            marks: marks.collect(),
            colours: colours::encode(runs, &places),
            verdict: verdict.text("The grammar"),
            has_parser: self.compiled.is_some(),
            is_readable: self.is_readable(),
            is_outdated: has_rules_to_show && !self.is_readable(),
            starts: self.starts(),
            flags: flags.map(|(_, it)| (&it.name[..], it.default)).collect(),
        }
    }

    pub fn formatted(&self) -> Outcome<String> {
        crate::format::format(&self.settings.source(), &mut Diagnostics::default())
            .ok_or_else(|| "A grammar with syntax errors cannot be formatted.".into())
    }

    /// What `ll1 generate` writes.
    pub fn rust(&self, backend: Option<Backend>) -> Outcome<String> {
        let overrides = Overrides {
            backend,
            ..self.overrides.clone()
        };
        let mut diagnostics = Diagnostics::default();
        let written = self.settings.read(&overrides, &mut diagnostics);
        match pipeline::compile(&written, &mut diagnostics) {
            Some(compiled) => Ok(compiled.source()),
            None => Err("Mend the grammar's errors to get a parser.".into()),
        }
    }

    /// Lends what cuts an input into tokens. The version must be readable.
    pub fn with_tokens<R>(&self, f: impl FnOnce(&v1::Grammar<'_>) -> R) -> R {
        let lexer = self.compiled.as_ref().map(|it| &it.lexer);
        let lexer = lexer.or(self.lexer.as_ref()).expect("it is readable");
        plan::with_tokens(&self.written.grammar, lexer, f)
    }

    pub fn classes(&self) -> &Classes {
        self.classes.get_or_init(|| self.with_tokens(Classes::new))
    }

    /// The rules as they are written, for one setting of the flags and without mistakes.
    pub fn fixed(&self) -> &Grammar {
        let read = || {
            let overrides = Overrides {
                fixes_flags: true,
                ..self.overrides.clone()
            };
            self.settings.read(&overrides, &mut Diagnostics::default())
        };
        &self.fixed.get_or_init(read).grammar
    }

    /// Those, or what `ll1 transform` makes of them. Both have the same tokens.
    pub fn rules(&self, rewrite: bool) -> Outcome<&Grammar> {
        let grammar = self.fixed();
        if !rewrite || Table::new(grammar).is_predictive() {
            return Ok(grammar);
        }
        let rewritten = self.rewritten.get_or_init(|| {
            let by_generator = crate::transform::rewrite(grammar, &mut Diagnostics::default());
            let by_generator = by_generator.as_ref().map(|it| (&it.grammar, &it.automaton));
            let mut rules = Plain::rewritten(grammar, by_generator)?.to_named_grammar();
            // Plain rules cannot show precedence. Reading ahead at least finds a way through them.
            for node in rules.nodes.iter_mut() {
                node.reads_ahead |= by_generator.is_some();
            }
            Some(rules)
        });
        let none = || "This grammar cannot be rewritten: see Transforms.".into();
        rewritten.as_ref().ok_or_else(none)
    }
}
