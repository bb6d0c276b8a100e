//! The `grammar!` macro. It writes no file, and its output depends on nothing but the grammar and its paths.

use std::path::PathBuf;

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};

use crate::base::diagnostic::{self, Diagnostic, Diagnostics, FileId, Severity};
use crate::base::files;
use crate::base::source::{Position, Source};
use crate::base::sources::Sources;
use crate::emit::{self, Target};
use crate::lower::Overrides;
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
    let root = Source {
        path: in_crate("Cargo.toml"),
        ..Source::default()
    };
    let mut diagnostics = Diagnostics::default();
    let (file, sources, spans) =
        syntax::parse_tokens(input, root, &files::read_included, &mut diagnostics);
    let written = Written::new(&file, sources, &Overrides::default(), &mut diagnostics);
    let sources = &written.sources;
    let mut output = parser(&written, Target::Macro(sources, &spans), &mut diagnostics);
    let span = |offset: u32| {
        spans
            .get(offset as usize)
            .copied()
            .unwrap_or_else(Span::call_site)
    };
    let ends = |place: diagnostic::Span| {
        let place = sources.place_in_root(place);
        [span(place.start), span(place.end.max(place.start + 1) - 1)]
    };
    for mut diagnostic in diagnostics.finish() {
        let others = diagnostic.labels.split_off(1);
        let text = match diagnostic.span().file {
            FileId::ROOT => wording(&diagnostic),
            _ => drawn(&diagnostic, sources),
        };
        output.extend(report(&diagnostic, &text, ends(diagnostic.span())));
        // An error has one place in a macro, so each further one gets its own.
        for (place, label) in others
            .iter()
            .filter(|_| diagnostic.severity == Severity::Error)
        {
            let mut text = format!("… {label}");
            if place.file != FileId::ROOT {
                let source = &sources[place.file];
                let Position { line, column } = source.position(*place);
                text += &format!(" ({}:{line}:{column})", source.name);
            }
            output.extend(report(&diagnostic, &text, ends(*place)));
        }
    }
    output.extend(sources.iter().skip(1).map(watch));
    output
}

fn from_file(name: &str, span: Span) -> TokenStream {
    let path = in_crate(name);
    let source = match files::read_grammar(&path) {
        Ok(bytes) => Source {
            path,
            ..Source::new(name, bytes)
        },
        Err(error) => {
            let message = format!(
                "cannot read {name}: {error}\nhelp: the path is relative to the crate's Cargo.toml"
            );
            return quote_spanned!(span=> ::core::compile_error! { #message });
        }
    };
    let mut diagnostics = Diagnostics::default();
    let written = pipeline::read(&source, None, &Overrides::default(), &mut diagnostics);
    let sources = &written.sources;
    let mut output = parser(
        &written,
        Target::MacroOfFile(sources, span),
        &mut diagnostics,
    );
    for diagnostic in diagnostics.finish() {
        output.extend(report(&diagnostic, &drawn(&diagnostic, sources), [span; 2]));
    }
    output.extend(sources.iter().map(watch));
    output
}

fn in_crate(name: &str) -> PathBuf {
    let path = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default()).join(name);
    std::path::absolute(&path).unwrap_or(path)
}

/// Puts a file among those that rustc tells Cargo to watch. The constant is in no binary.
fn watch(source: &Source) -> TokenStream {
    let path = source.path.to_string_lossy();
    quote!(
        const _: &[u8] = ::core::include_bytes!(#path);
    )
}

/// A diagnostic with the lines of its file, which rustc cannot show.
fn drawn(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let text = sources.render(diagnostic, false);
    // rustc puts its own word before the text.
    text.split_once(": ")
        .map_or(&*text, |(_, rest)| rest)
        .into()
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
