//! Prints a grammar as `.ll1`, in the order of its sources and with their comments.

mod expr;

pub use expr::item;

use super::comments::{Comment, Comments, Place};
use super::model::{Alternative, Fixity, Form, Grammar, MAIN, Precedence, Role, Rule, Token};
use crate::base::diagnostic::Span;
use crate::base::sources::Sources;
use crate::syntax::ast::quoted;

pub fn write(grammar: &Grammar, comments: &Comments, sources: &Sources) -> String {
    let mut writer = Writer {
        grammar,
        sources,
        comments: comments.clone(),
        text: String::new(),
        last: None,
    };
    let dialect = grammar
        .dialect
        .map(|it| format!(", read as {it}"))
        .unwrap_or_default();
    writer.line(&format!(
        "// Imported from {}{dialect}.",
        sources.root().short_name.escape_debug()
    ));
    writer.gap();
    if grammar.has_labels() {
        writer.line("#![ast]");
    }
    if grammar.ignores_case {
        writer.line("#![ignore_case]");
    }
    let allowed: Vec<_> = grammar.allowed.iter().map(|code| code.name()).collect();
    if !allowed.is_empty() {
        writer.line(&format!("#![allow({})]", allowed.join(", ")));
    }
    writer.gap();

    let rules = grammar
        .rules
        .iter()
        .map(|rule| (rule.span, Item::Rule(rule)));
    let tokens = grammar
        .tokens
        .iter()
        .map(|token| (token.span, Item::Token(token)));
    let mut items: Vec<_> = rules.chain(tokens).collect();
    items.sort_by_key(|&(span, _)| start(span));
    for (at, (span, item)) in items.iter().enumerate() {
        match item {
            Item::Rule(rule) => writer.rule(rule),
            Item::Token(token) => writer.token(token),
        }
        writer.last = Some(*span);
        writer.trail(*span, items.get(at + 1).map(|&(next, _)| next));
    }
    let rest = writer.comments.take(..);
    writer.comment_lines(rest);
    writer.text
}

enum Item<'g> {
    Rule(&'g Rule),
    Token(&'g Token),
}

struct Writer<'a> {
    grammar: &'a Grammar,
    sources: &'a Sources,
    /// Those that are not written yet.
    comments: Comments,
    text: String,
    /// The source of what was written last.
    last: Option<Span>,
}

impl Writer<'_> {
    fn token(&mut self, token: &Token) {
        self.lead(token.span, token.span);
        let mut attributes = Vec::new();
        if token.role != Role::Fragment {
            if token.modes != [MAIN] {
                attributes.push(format!("#[mode({})]", token.modes.join(", ")));
            }
            attributes.extend(token.pop.then(|| "#[pop]".into()));
            attributes.extend(token.push.iter().map(|mode| format!("#[push({mode})]")));
            attributes.extend((token.form == Form::Nested).then(|| "#[nested]".into()));
            if !token.soft.is_empty() {
                let keywords: Vec<_> = token.soft.iter().map(|it| quoted(it)).collect();
                attributes.push(format!("#[soft({})]", keywords.join(", ")));
            }
            attributes.extend(token.is_contextual.then(|| "#[contextual]".into()));
        }
        attributes.push(match token.role {
            Role::Fragment => format!("fragment {} =", token.name),
            Role::Skip if token.name.is_empty() => "skip".into(),
            Role::Skip => format!("skip {} =", token.name),
            Role::Yields(_) => format!("token {} =", token.name),
        });
        let patterns = expr::Patterns {
            ignores_case: self.grammar.ignores_case,
        };
        let pattern = match (token.starts_line, &patterns.alternatives(token)[..]) {
            (true, [only]) => format!("r\"(?m)^\" {only}"),
            (true, all) => format!("r\"(?m)^\" ({})", all.join(" | ")),
            (false, all) => all.join(" | "),
        };
        self.line(&format!("{} {pattern};", attributes.join(" ")));
    }

    fn rule(&mut self, rule: &Rule) {
        let is_one_line = rule.alternatives.len() == 1;
        self.lead(
            rule.span,
            if is_one_line {
                rule.span
            } else {
                rule.span.before()
            },
        );
        if rule.reads_ahead {
            self.line("#[lookahead]");
        }
        if rule.is_inline {
            self.line("#[inline]");
        }
        if let Some(name) = &rule.copy_of {
            self.line(&format!("#[named({name})]"));
        }
        let visibility = if rule.name == self.grammar.start {
            "pub "
        } else {
            ""
        };
        if is_one_line {
            return self.line(&format!(
                "{visibility}{} = {};",
                rule.name,
                alternative(&rule.alternatives[0])
            ));
        }
        self.line(&format!("{visibility}{}", rule.name));
        for (at, this) in rule.alternatives.iter().enumerate() {
            // yacc may give a rule further alternatives far below.
            let from = if rule.span.contains(this.span) {
                rule.span
            } else {
                this.span
            };
            for comment in self
                .comments
                .take(start(from)..end(this.span).max(start(from)))
            {
                comment
                    .lines
                    .iter()
                    .for_each(|line| self.line(&format!("    {line}")));
            }
            let next = rule.alternatives.get(at + 1).map(|next| next.span);
            let sign = if at == 0 { '=' } else { '|' };
            let end = if next.is_none() { ";" } else { "" };
            self.line(&format!("    {sign} {}{end}", alternative(this)));
            self.trail(this.span, next);
        }
    }

    /// Writes the comments before an item, and those in it as far as `upto`.
    fn lead(&mut self, item: Span, upto: Span) {
        let before = self.comments.take(..start(item));
        self.comment_lines(before);
        self.keep_gap(item);
        let last = end(upto).max((item.file, item.start + 1));
        for comment in self.comments.take(..last) {
            comment.lines.iter().for_each(|line| self.line(line));
        }
    }

    /// Adds to the last line the comments that follow `span` on its line, if they come before `next`.
    fn trail(&mut self, span: Span, next: Option<Span>) {
        let rest = &self.sources[span.file].text[span.end as usize..];
        let line_end = (
            span.file,
            span.end + rest.find('\n').unwrap_or(rest.len()) as u32,
        );
        let limit = next.map_or(line_end, |next| start(next).clamp(end(span), line_end));
        let mut has_room = true;
        for comment in self.comments.take(end(span)..limit) {
            if let ([line], true) = (&comment.lines[..], std::mem::take(&mut has_room)) {
                self.text.pop();
                self.line(&format!(" {line}"));
            } else {
                comment.lines.iter().for_each(|line| self.line(line));
            }
            self.last = Some(comment.span);
        }
    }

    fn comment_lines(&mut self, comments: Vec<Comment>) {
        for comment in comments {
            self.keep_gap(comment.span);
            comment.lines.iter().for_each(|line| self.line(line));
            self.last = Some(comment.span);
        }
    }

    /// Leaves an empty line if the source has one before `next`.
    fn keep_gap(&mut self, next: Span) {
        let Some(last) = self.last else { return };
        let between = self.sources[next.file]
            .text
            .get(last.end as usize..next.start as usize);
        let lines: Vec<_> = between.unwrap_or_default().split('\n').collect();
        let has_gap =
            matches!(&lines[..], [_, inner @ .., _] if inner.iter().any(|it| it.trim().is_empty()));
        if has_gap || last.file != next.file {
            self.gap();
        }
    }

    fn gap(&mut self) {
        if !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }

    fn line(&mut self, line: &str) {
        self.text += line;
        self.text.push('\n');
    }
}

fn alternative(alternative: &Alternative) -> String {
    let mut words = Vec::new();
    if let Some(Precedence { level, fixity }) = alternative.precedence {
        let name = match fixity {
            Fixity::Left => "left",
            Fixity::Right => "right",
            Fixity::NonAssociative => "nonassoc",
            Fixity::Unary => "prec",
        };
        words.push(format!("#[{name}({level})]"));
    }
    words.extend(
        alternative
            .node
            .iter()
            .map(|name| format!("#[node({name})]")),
    );
    words.push(expr::items(&alternative.body));
    words.join(" ")
}

fn start(span: Span) -> Place {
    (span.file, span.start)
}

fn end(span: Span) -> Place {
    (span.file, span.end)
}
