//! The `grammar!` macro. It writes no file, and its output depends on nothing but the grammar and its path.

use std::path::PathBuf;

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};

use crate::base::diagnostic::{Diagnostic, Diagnostics, Severity};
use crate::base::files;
use crate::base::source::Source;
use crate::emit::{self, GrammarFile, Target};
use crate::lower::{Overrides, lower};
use crate::pipeline::{self, Written};
use crate::syntax;

/// What `grammar!` expands to.
pub fn expand(input: TokenStream) -> TokenStream {
    match syntax::lone_string(&input) {
        Some((path, span)) => from_file(&path, span),
        None => inline(input),
    }
}

fn inline(input: TokenStream) -> TokenStream {
    let mut diagnostics = Diagnostics::default();
    let (file, spans) = syntax::parse_tokens(input, &mut diagnostics);
    let (grammar, is_whole) = lower(&file, &Overrides::default(), &mut diagnostics);
    let written = Written {
        grammar,
        is_whole,
        text: "".into(),
    };
    let mut output = parser(&written, Target::Macro(&spans), &mut diagnostics);
    let span = |offset: u32| {
        spans
            .get(offset as usize)
            .copied()
            .unwrap_or_else(Span::call_site)
    };
    for diagnostic in diagnostics.finish() {
        let ends = |place: crate::base::diagnostic::Span| {
            [span(place.start), span(place.end.max(place.start + 1) - 1)]
        };
        output.extend(report(
            &diagnostic,
            &wording(&diagnostic),
            ends(diagnostic.span()),
        ));
        // An error has one place in a macro, so each further one gets its own.
        for (place, label) in diagnostic.labels[1..]
            .iter()
            .filter(|_| diagnostic.severity == Severity::Error)
        {
            output.extend(report(&diagnostic, &format!("… {label}"), ends(*place)));
        }
    }
    output
}

fn from_file(name: &str, span: Span) -> TokenStream {
    let path = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default()).join(name);
    let path = std::path::absolute(&path).unwrap_or(path);
    let source = match files::read_grammar(&path) {
        Ok(bytes) => Source::new(name, bytes),
        Err(error) => {
            let message = format!(
                "cannot read {name}: {error}\nhelp: the path is relative to the crate's Cargo.toml"
            );
            return quote_spanned!(span=> ::core::compile_error! { #message });
        }
    };
    let mut diagnostics = Diagnostics::default();
    let written = pipeline::read(&source, None, &Overrides::default(), &mut diagnostics);
    let file = GrammarFile {
        name: &path.file_name().unwrap_or_default().to_string_lossy(),
        text: &source.text,
    };
    let mut output = parser(&written, Target::MacroOfFile(file, span), &mut diagnostics);
    for diagnostic in diagnostics.finish() {
        // rustc puts its own word before the text.
        let text = source.render(&diagnostic, false);
        output.extend(report(
            &diagnostic,
            text.split_once(": ").map_or(&text, |(_, rest)| rest),
            [span; 2],
        ));
    }
    // This puts the file among those that rustc tells Cargo to watch. The constant is in no binary.
    let tracked = path.to_string_lossy();
    quote!(#output const _: &[u8] = ::core::include_bytes!(#tracked);)
}

fn parser(written: &Written, target: Target<'_>, diagnostics: &mut Diagnostics) -> TokenStream {
    match pipeline::compile(written, diagnostics) {
        Some(compiled) => compiled.tokens(target),
        None => emit::stubs(&written.grammar, target),
    }
}

fn wording(diagnostic: &Diagnostic) -> String {
    let mut text = format!("{} [{}]", diagnostic.message, diagnostic.code.name());
    let label = Some(&diagnostic.labels[0].1)
        .filter(|label| !label.is_empty())
        .map(|label| ("here", label));
    let notes = diagnostic.notes.iter().map(|note| ("note", note));
    for (kind, line) in label
        .into_iter()
        .chain(notes)
        .chain(diagnostic.help.iter().map(|help| ("help", help)))
    {
        text += &format!("\n{kind}: {line}");
    }
    text
}

/// Code that makes rustc show `text`, underlining from the first span to the last.
fn report(diagnostic: &Diagnostic, text: &str, [first, last]: [Span; 2]) -> TokenStream {
    match diagnostic.severity {
        Severity::Error => {
            let path = quote_spanned!(first=> ::core::compile_error!);
            let message = quote_spanned!(last=> { #text });
            quote!(#path #message)
        }
        // On stable Rust a macro can warn only by using something deprecated.
        Severity::Warning => {
            let name = format_ident!("{}", diagnostic.code.name(), span = first);
            quote! {
                const _: () = {
                    #[deprecated(note = #text)]
                    #[allow(non_upper_case_globals)]
                    const #name: () = ();
                    #name
                };
            }
        }
        Severity::Note => TokenStream::new(),
    }
}
