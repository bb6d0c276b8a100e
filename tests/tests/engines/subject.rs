//! A grammar with its three engines, which must agree.

use ll1_tests::command;
use ll1_tests::model::Random;
use ll1_tests::observe::{Engine, Fields, interpreted};
use ll1_tests::seeds::{self, same};
use ll1_tests::streams::{Streamer, however_cut};

pub struct Subject {
    pub name: &'static str,
    pub source: &'static str,
    /// Each `pub` rule, in descent and in the table back end.
    pub entries: &'static [(&'static str, [Engine; 2])],
    /// Those that cannot be empty.
    pub streams: &'static [(&'static str, [Streamer; 2])],
    pub documents: &'static [(&'static str, [Typist; 2])],
}

/// Edits a document that starts with a text, by a seed. See `edit_at_random`.
type Typist = fn(&str, u64) -> Result<usize, String>;

macro_rules! typist {
    ($module:ident $document:ident $tree:ident) => {
        |text, seed| {
            let document = $module::ll1::$document(text);
            common::typist::edit_at_random(document, $module::$tree, seed, 4)
        }
    };
}

/// An [`Engine`] from a module, `[log]` if its grammar has that param, and a rule's entry points.
macro_rules! engine {
    ($module:ident $log:tt $parse:ident $tree:ident $($recover:ident)?) => {
        |input, fuse| {
            use ll1_tests::{log::Log, observe};
            let mut fields = observe::tree(&$module::$tree(input), input);
            let log = &mut Log::new(fuse);
            fields.extend(observe::parsed(&engine!(@call $module::$parse, input, log, $log), log));
            $(
                let log = &mut Log::new(fuse);
                fields.extend(observe::recovered(&engine!(@call $module::$recover, input, log, $log), log));
            )?
            fields
        }
    };
    (@call $function:path, $input:ident, $log:ident, [log]) => { $function($input, $log) };
    (@call $function:path, $input:ident, $log:ident, []) => { $function($input) };
}

/// Checks a body against both back ends of a grammar in `grammars/`, as the module `parser`.
macro_rules! in_both_back_ends {
    ($module:ident, $descent:literal, $table:literal, { $($body:item)* }) => {
        mod $module {
            in_both_back_ends!(@one descent, $descent, $($body)*);
            in_both_back_ends!(@one table, $table, $($body)*);
        }
    };
    (@one $back_end:ident, $stem:literal, $($body:item)*) => {
        mod $back_end {
            mod parser { ll1_runtime::include_parser!($stem); }
            $($body)*
        }
    };
}

impl Subject {
    /// What all three engines say about each input.
    pub fn run_all(&self, rule: &str, inputs: &[String]) -> Result<Vec<Fields>, String> {
        let results = command::parse(self.source, &["--rule", rule], inputs);
        let run = |(input, result): (&String, _)| {
            let fields = self.run_compiled(rule, input, None)?;
            interpreter_agrees(
                &interpreted(result),
                &fields,
                self.source.contains("#![lookahead]"),
            )
            .map_err(|fault| format!("on {rule} {input:?}, {fault}"))?;
            Ok(fields)
        };
        inputs.iter().zip(&results).map(run).collect()
    }

    /// However bytes are cut, a stream gives the same. Each valid input is one record, as `parse_x` has it.
    pub fn check_streams(&self, rule: &str, inputs: &[String]) -> Result<(), String> {
        let Some(&(_, streamers)) = self.streams.iter().find(|(name, _)| *name == rule) else {
            return Ok(());
        };
        let random = &mut Random(1);
        for input in inputs {
            let streamed = however_cut(streamers, input.as_bytes(), None, random)?;
            let whole = self.run_compiled(rule, input, None)?;
            // With `EOF`, a rule may take an input that has no token.
            if let (Some(value), false) = (whole.get("value"), streamed.results.is_empty()) {
                let what = format!("the records of {rule} {input:?}");
                same(
                    &what,
                    (&streamed.results[..], &streamed.log),
                    (&[Ok(value.clone())], &whole["log"]),
                )?;
            }
            let others = [input, random.pick(inputs), random.pick(inputs), input].map(|it| &it[..]);
            let joined = others.join(*random.pick(&["", " ", "\n"]));
            however_cut(streamers, joined.as_bytes(), Some(random.below(20)), random)?;
        }
        Ok(())
    }

    /// After any edits a document has the tree of its text. Returns how many bytes were not parsed again.
    pub fn check_documents(&self, rule: &str, inputs: &[String]) -> Result<usize, String> {
        let (_, typists) = (self.documents.iter())
            .find(|(name, _)| *name == rule)
            .ok_or(format!("no `pub {rule}`"))?;
        let check = |seed| {
            let random = &mut Random(seed);
            let parts = (0..=random.below(2) * random.below(12)).map(|_| &random.pick(inputs)[..]);
            let text = parts
                .collect::<Vec<_>>()
                .join(["", " ", "\n"][seed as usize % 3]);
            typists[seed as usize % 2](&text, seed)
        };
        // This runs for each grammar, so more seeds come from more of those.
        seeds::chosen(6).take(12).map(check).sum()
    }

    /// What both back ends say about an input. `fuse` is that of the log.
    pub fn run_compiled(
        &self,
        rule: &str,
        input: &str,
        fuse: Option<usize>,
    ) -> Result<Fields, String> {
        let (_, engines) = self
            .entries
            .iter()
            .find(|(name, _)| *name == rule)
            .ok_or(format!("no `pub {rule}`"))?;
        let [descent, table] = engines.map(|engine| engine(input, fuse));
        let mut names = descent.keys().chain(table.keys());
        let compared = names.try_for_each(|name| {
            same(
                &format!("the table back end's {name}"),
                table.get(name),
                descent.get(name),
            )
        });
        compared
            .and_then(|()| entry_points_agree(&descent))
            .map_err(|fault| format!("on {rule} {input:?}, {fault}"))?;
        Ok(descent)
    }
}

fn interpreter_agrees(
    interpreted: &Fields,
    compiled: &Fields,
    reads_ahead: bool,
) -> Result<(), String> {
    same(
        "the interpreter's errors",
        &interpreted["syntax"],
        &compiled["syntax"],
    )?;
    same(
        "the interpreter's tree",
        &interpreted["tree"],
        &compiled["tree"],
    )?;
    // The command leaves trivia out, which changes the span of the root and of what recovery made up.
    let [found, wanted] = [interpreted, compiled]
        .map(|fields| fields["outline"].split_once('(').map(|(_, rest)| rest));
    // Under a fork, it may also change on which side of a blank a node without tokens stands.
    if compiled["syntax"].is_empty() && !reads_ahead {
        same("the interpreter's spans", found, wanted)
    } else {
        Ok(())
    }
}

/// An error at the end moves to the string that swallowed the input, if that hid further errors.
fn has_moved_to_a_string(fields: &Fields) -> bool {
    let errors: Vec<_> = fields["syntax"].lines().collect();
    matches!(errors[..], [first, _, ..] if first.contains(": unterminated "))
}

fn entry_points_agree(fields: &Fields) -> Result<(), String> {
    let first_in_tree = fields["syntax"].lines().next().unwrap_or_default();
    match fields.get("kind") {
        None => same("the tree's errors", first_in_tree, "")?,
        Some(kind) if kind.starts_with("Action") => {}
        Some(kind) if kind == "UnexpectedEnd" && has_moved_to_a_string(fields) => {}
        Some(_) => {
            let error = format!(
                "{} {} {}",
                fields["error"], fields["span"], fields["expected"]
            );
            same(
                "the tree's first error",
                fields["syntax"].get(..error.len()),
                Some(&error),
            )?;
        }
    }
    if let Some(recovered) = fields.get("recovered") {
        same(
            "the recovered syntax errors",
            &fields["recovered syntax errors"],
            &fields["errors"],
        )?;
        same(
            "whether recovery met errors",
            fields["recovered errors"].is_empty(),
            fields.contains_key("value"),
        )?;
        if let Some(value) = fields.get("value") {
            same("the recovered value", recovered, &format!("Some({value})"))?;
            same(
                "the recovered log",
                &fields["recovered log"],
                &fields["log"],
            )?;
        }
    }
    Ok(())
}
