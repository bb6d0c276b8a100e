//! Reads the attributes of one item, and reports those that are unknown, repeated or malformed.

use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Span, list, nearest};
use crate::base::ids::IdVec;
use crate::grammar::{Flag, FlagId, Setting};
use crate::syntax::ast::{Argument, Attribute, Expr, ExprKind};
use crate::syntax::habits::CFG_HELP;

const OVERRIDE_HELP: &str =
    "a plain `#[override]` goes before a whole rule, named token, fragment or flag";
/// The attributes whose list may be left out.
const MAY_BE_BARE: [&str; 1] = ["greedy"];

pub struct Attributes<'a, 'd> {
    list: &'a [Attribute],
    diagnostics: &'d mut Diagnostics,
}

impl<'a, 'd> Attributes<'a, 'd> {
    /// `known` are the attributes that `what` takes, beside `allow`, which covers `item`.
    pub fn new(
        all: &'a [Attribute],
        what: &str,
        known: &[&str],
        item: Span,
        diagnostics: &'d mut Diagnostics,
    ) -> Self {
        for Attribute { name, .. } in all
            .iter()
            .filter(|attribute| attribute.name.text != "allow")
        {
            if !known.contains(&&name.text[..]) {
                let message = format!("`{}` is not an attribute of {what}", name.text);
                let error = Diagnostic::error(Code::Attribute, name.span, message);
                let known = known.iter().copied().chain(["allow"]);
                diagnostics.push(match nearest(&name.text, known.clone()) {
                    _ if name.text.starts_with("cfg") => error.help(CFG_HELP),
                    _ if name.text == "override" => error.help(OVERRIDE_HELP),
                    Some(near) => error.did_you_mean(name.span, near),
                    None => error.help(format!(
                        "{what} takes {}",
                        list(known.map(|name| format!("`{name}`")), "and")
                    )),
                });
            }
        }
        let mut attributes = Self {
            list: all,
            diagnostics,
        };
        let names: Vec<_> = Code::WARNINGS.iter().map(|code| code.name()).collect();
        let usage = format!("#[allow(unused)]`, or with any of `{}", names.join("`, `"));
        let codes = attributes.many("allow", &usage, |argument| match argument {
            Argument::Name(name) => {
                Some(Code::allowed_by(&name.text)).filter(|codes| !codes.is_empty())
            }
            _ => None,
        });
        codes
            .into_iter()
            .flatten()
            .for_each(|code| attributes.diagnostics.allow(code, item));
        attributes
    }

    pub fn span_of(&self, name: &str) -> Option<Span> {
        self.named(name).next().map(|attribute| attribute.span)
    }

    pub fn flag(&mut self, name: &str) -> bool {
        if let Some(attribute) = self
            .named(name)
            .find(|attribute| !attribute.arguments.is_empty())
        {
            let message = format!("`{name}` takes no argument");
            self.diagnostics.push(
                Diagnostic::error(Code::Attribute, attribute.span, message)
                    .help("remove the brackets"),
            );
        }
        self.span_of(name).is_some()
    }

    /// The place of an attribute that may also have a list, where it has none.
    pub fn bare(&self, name: &str) -> Option<Span> {
        let bare = self.named(name).find(|it| it.arguments.is_empty());
        bare.map(|attribute| attribute.span)
    }

    /// The flags of a `when` or a `with`.
    pub fn setting(&mut self, name: &str, flags: &IdVec<FlagId, Flag>) -> Setting {
        let usage = format!("#[{name}(a, !b)]");
        let values = self.many(name, &usage, |argument| match argument {
            Argument::Name(flag) => Some((flag, true)),
            Argument::Not(flag) => Some((flag, false)),
            _ => None,
        });
        super::flags::setting(&values, flags, self.diagnostics)
    }

    /// The argument of an attribute that is given once, with one.
    pub fn one<T>(
        &mut self,
        name: &str,
        usage: &str,
        read: impl Fn(&'a Argument) -> Option<T>,
    ) -> Option<T> {
        super::names::report_repeats(
            self.named(name)
                .map(|attribute| (format!("`{name}`"), attribute.span)),
            self.diagnostics,
        );
        let attribute = self.named(name).next()?;
        let value = if let [argument] = &attribute.arguments[..] {
            read(argument)
        } else {
            None
        };
        value.or_else(|| self.misused(attribute, usage))
    }

    /// The arguments of an attribute that takes one or more, and may be repeated.
    pub fn many<T>(
        &mut self,
        name: &str,
        usage: &str,
        read: impl Fn(&'a Argument) -> Option<T>,
    ) -> Vec<T> {
        let mut all = Vec::new();
        for attribute in self.named(name) {
            let values: Option<Vec<T>> = attribute.arguments.iter().map(&read).collect();
            let values = values.filter(|values| !values.is_empty() || MAY_BE_BARE.contains(&name));
            let values = values.or_else(|| self.misused(attribute, usage));
            all.append(&mut values.unwrap_or_default());
        }
        all
    }

    pub fn number(&mut self, name: &str, usage: &str) -> Option<u32> {
        self.one(name, usage, |argument| {
            if let Argument::Number(number) = argument {
                u32::try_from(*number).ok()
            } else {
                None
            }
        })
    }

    pub fn label(&mut self) -> Option<String> {
        self.words("label", "#[label(\"an expression\")]")
    }

    pub fn mistake(&mut self) -> Option<String> {
        self.words("mistake", "#[mistake(\"items are parted by commas\")]")
    }

    fn words(&mut self, name: &str, usage: &str) -> Option<String> {
        self.one(name, usage, |argument| match argument {
            Argument::Str(text) if !text.value.is_empty() => Some(text.value.clone()),
            _ => None,
        })
    }

    fn named<'n>(&self, name: &'n str) -> impl Iterator<Item = &'a Attribute> + use<'a, 'n> {
        self.list
            .iter()
            .filter(move |attribute| attribute.name.text == name)
    }

    fn misused<T>(&mut self, attribute: &Attribute, usage: &str) -> Option<T> {
        let message = format!("`{}` cannot take these arguments", attribute.name.text);
        self.diagnostics.push(
            Diagnostic::error(Code::Attribute, attribute.span, message)
                .help(format!("write it like `{usage}`")),
        );
        None
    }
}

/// An argument that stands for a token.
pub fn symbol(argument: &Argument) -> Option<Expr> {
    match argument {
        Argument::Name(name) => Some(Expr {
            kind: ExprKind::Name(name.text.clone(), Vec::new()),
            span: name.span,
        }),
        Argument::Str(text) => Some(Expr {
            kind: ExprKind::Literal(text.value.clone()),
            span: text.span,
        }),
        _ => None,
    }
}
