//! What each kind of name is to an editor. A kind is a word of the author's choice, so this goes by the
//! words that people choose.

use ll1_runtime::v1::Grammar;
use lsp_types::{CompletionItemKind as Item, SymbolKind as Symbol};

use crate::protocol::highlight::Class;

/// The words for one thing, the first being that of semantic tokens, and its icons.
type Row = (&'static [&'static str], Symbol, Item);

#[rustfmt::skip]
const KNOWN: [Row; 15] = [
    (&["function", "fn", "func", "procedure", "rule", "task"], Symbol::Function, Item::Function),
    (&["type"], Symbol::Class, Item::Class),
    (&["property", "field", "attribute", "key", "column"], Symbol::Field, Item::Field),
    (&["enumMember", "constant", "const", "variant", "member", "label"], Symbol::Constant, Item::Constant),
    (&["namespace", "module", "package", "schema"], Symbol::Module, Item::Module),
    (&["macro"], Symbol::Function, Item::Function),
    (&["event"], Symbol::Event, Item::Event),
    (&["struct", "record", "table", "message", "entity"], Symbol::Struct, Item::Struct),
    (&["class"], Symbol::Class, Item::Class),
    (&["enum"], Symbol::Enum, Item::Enum),
    (&["interface", "trait"], Symbol::Interface, Item::Interface),
    (&["method"], Symbol::Method, Item::Method),
    (&["parameter", "param", "argument"], Symbol::Variable, Item::Variable),
    (&["typeParameter", "type_parameter", "generic"], Symbol::TypeParameter, Item::TypeParameter),
    (&["variable", "var", "local", "global", "value"], Symbol::Variable, Item::Variable),
];

/// All that a grammar defines or refers to, in the order of the alphabet.
pub fn all<'g>(grammar: &Grammar<'g>) -> Vec<&'g str> {
    let roles = grammar.names.iter().flat_map(|it| it.roles);
    let mut kinds: Vec<_> = roles.flat_map(|it| it.kinds.iter().copied()).collect();
    kinds.sort_unstable();
    kinds.dedup();
    kinds
}

/// In `local_function` the last word counts.
fn known(kind: &str) -> Option<&'static Row> {
    let find = |word: &str| {
        KNOWN
            .iter()
            .find(|row| row.0.iter().any(|it| it.eq_ignore_ascii_case(word)))
    };
    find(kind).or_else(|| find(kind.rsplit('_').next()?))
}

/// The colour of each of these kinds. One that is not known takes a colour that no other has.
pub fn classes<'k>(kinds: &[&'k str]) -> Vec<(&'k str, Class)> {
    let is_free = |row: &&Row| kinds.iter().all(|kind| known(kind) != Some(row));
    let mut free = KNOWN.iter().filter(is_free);
    let mut class = |kind| Class::named(known(kind).or_else(|| free.next())?.0[0]);
    kinds
        .iter()
        .map(|&kind| (kind, class(kind).unwrap_or(Class::Variable)))
        .collect()
}

pub fn symbol(kind: &str) -> Symbol {
    known(kind).map_or(Symbol::Object, |row| row.1)
}

pub fn item(kind: &str) -> Item {
    match kind {
        "keyword" => Item::Keyword,
        _ => known(kind).map_or(Item::Reference, |row| row.2),
    }
}
