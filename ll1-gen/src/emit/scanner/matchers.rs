//! The matchers, each as a function.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::byte_pattern;
use crate::base::diagnostic::list;
use crate::base::ids::Id;
use crate::emit::Emitter;
use crate::emit::lifetimes::lifetime;
use crate::plan::scanner::{ClassId, Exit, Run, Step, VertexId};

/// Each class of bytes is one bit of a table.
const CLASSES_PER_TABLE: usize = 8;

impl Emitter<'_> {
    pub(super) fn matchers(&self) -> TokenStream {
        let Self {
            grammar, scanner, ..
        } = self;
        let matchers = scanner.matchers.entries().map(|(id, matcher)| {
            let names = list(
                matcher
                    .tokens
                    .iter()
                    .map(|token| &grammar.tokens[token].name),
                "or",
            );
            let plain = |c: char| {
                if c == ' ' || c.is_ascii_graphic() {
                    c.to_string()
                } else {
                    c.escape_default().collect()
                }
            };
            let doc = format!(
                " Finds {}.",
                if names.is_empty() {
                    "no token".into()
                } else {
                    String::from_iter(names.chars().map(plain))
                }
            );
            let name = &self.names.matchers[id];
            let body = Printer {
                emitter: self,
                mode: matcher.mode,
            }
            .steps(&matcher.steps);
            let inline = if matcher.is_short {
                crate::emit::inline_when_optimised()
            } else {
                quote!(#[inline])
            };
            quote! {
                #[doc = #doc]
                                #inline
                pub(crate) fn #name(bytes: &[u8], start: usize, first: u8) -> (rt::Kind, usize) {
                    let mut at = start;
                    #body
                }
            }
        });
        let tables =
            scanner
                .classes
                .chunks(CLASSES_PER_TABLE)
                .enumerate()
                .map(|(index, classes)| {
                    let mut table = [0; 256];
                    for (bit, class) in classes.iter().enumerate() {
                        class
                            .iter()
                            .for_each(|&byte| table[usize::from(byte)] |= 1 << bit);
                    }
                    let name = class_table(index);
                    let table = Literal::byte_string(&table);
                    quote!(static #name: [u8; 256] = *#table;)
                });
        matchers.chain(tables).collect()
    }
}

struct Printer<'a> {
    emitter: &'a Emitter<'a>,
    mode: usize,
}

impl Printer<'_> {
    fn steps(&self, steps: &[Step]) -> TokenStream {
        steps.iter().map(|step| self.step(step)).collect()
    }

    fn step(&self, step: &Step) -> TokenStream {
        match step {
            Step::Byte => quote!(at += 1;),
            Step::Char => quote!(at += rt::byte_at(bytes, at).leading_ones() as usize;),
            Step::Text(text) => {
                let length = Literal::usize_unsuffixed(text.len());
                let text = Literal::byte_string(text);
                let defer = self.exit(Exit::Defer);
                quote!(if !rt::has_text(bytes, at, #text) { #defer; } at += #length;)
            }
            Step::InClass { class, is_first } => {
                let fits = is_in_class(&next_byte(*is_first), *class);
                let defer = self.exit(Exit::Defer);
                quote!(if !#fits { #defer; } at += 1;)
            }
            Step::Run(run) => {
                let end = run_end(run);
                quote!(at = #end;)
            }
            Step::Branch {
                is_first,
                arms,
                otherwise,
            } => {
                let byte = next_byte(*is_first);
                let patterns = arms.iter().map(|(bytes, _)| byte_pattern(bytes));
                let bodies = arms.iter().map(|(_, steps)| self.steps(steps));
                let otherwise = self.exit(*otherwise);
                quote!(match #byte { #(#patterns => { #bodies })* _ => #otherwise, })
            }
            Step::AtLineStart(body) => {
                let body = self.steps(body);
                quote!(if rt::starts_line(bytes, at) { #body })
            }
            Step::Block(label, body) => {
                let label = block_label("to", *label);
                let body = self.steps(body);
                quote!(#label: { #body })
            }
            Step::Break(label) => {
                let label = block_label("to", *label);
                quote!(break #label;)
            }
            Step::Loop(label, body) => {
                let label = block_label("state", *label);
                let body = self.steps(body);
                quote!(#label: loop { #body })
            }
            Step::Continue(label) => {
                let label = block_label("state", *label);
                quote!(continue #label;)
            }
            Step::Return(exit) => {
                let exit = self.exit(*exit);
                quote!(#exit;)
            }
        }
    }

    fn exit(&self, exit: Exit) -> TokenStream {
        let kind = match exit {
            Exit::Token(token) => self.emitter.own_kind(token),
            Exit::KeywordOr(token) => {
                let keywords = self.emitter.keywords_name(self.mode);
                let host = self.emitter.own_kind(token);
                quote!(#keywords.find(bytes, start, at, #host))
            }
            Exit::Defer => quote!(rt::UNKNOWN),
        };
        quote!(return (#kind, at))
    }
}

/// Where the run that starts at `at` of `bytes` ends.
pub fn run_end(run: &Run) -> TokenStream {
    match run {
        Run::InClass(class, ranges) => {
            let (table, bit) = class_bit(*class);
            let ranges = ranges.iter().map(|range| Literal::byte_string(range));
            quote!(rt::run_in_class(bytes, at, &#table, #bit, [#(*#ranges),*]))
        }
        Run::Until { stops, below } => {
            let stops = Literal::byte_string(stops);
            let below = Literal::u8_unsuffixed(*below);
            quote!(rt::run_until(bytes, at, *#stops, #below))
        }
    }
}

pub fn is_in_class(byte: &TokenStream, class: ClassId) -> TokenStream {
    let (table, bit) = class_bit(class);
    quote!(rt::is_in_class(#byte, &#table, #bit))
}

fn next_byte(is_first: bool) -> TokenStream {
    if is_first {
        quote!(first)
    } else {
        quote!(rt::byte_at(bytes, at))
    }
}

fn class_bit(class: ClassId) -> (Ident, Literal) {
    (
        class_table(class.index() / CLASSES_PER_TABLE),
        Literal::u8_unsuffixed(1 << (class.index() % CLASSES_PER_TABLE)),
    )
}

fn class_table(index: usize) -> Ident {
    format_ident!("CLASSES_{index}")
}

fn block_label(prefix: &str, vertex: VertexId) -> TokenStream {
    lifetime(&format!("{prefix}_{}", vertex.index()))
}
