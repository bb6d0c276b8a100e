//! Parses the items of a grammar. No word is reserved: what follows it tells a keyword from a rule's name.

use super::ast::{
    Attribute, Extern, ExternToken, File, Flag, Fragment, Layout, Literals, Name, PatternKind,
    TokenItem,
};
use super::attributes::{attribute, attributes};
use super::cursor::{Cursor, Parsed, Reported};
use super::include::Reader;
use super::patterns::{pattern, starts_unnamed_tokens};
use super::record::{ItemKind, KEYWORDS, Role};
use super::rust::{Category, spell};
use super::token::Kind;
use super::{habits, rules};
use crate::base::diagnostic::{Code, Diagnostic, Span};

pub const BNF_HINT: &str =
    "a rule is written `name = alternatives;`; textbook notation goes in a `.bnf` file";
const INCLUDE_HELP: &str = "another file is included with `include \"words.ll1\";`";
const TOKEN_HELP: &str =
    "a token is written `token NAME = \"text\";` or `token NAME = r\"regex\";`";
const SKIP_HELP: &str =
    "skipped text is written `skip r\"regex\";` or `skip \"opener\" .. \"closer\";`";
const FRAGMENT_HELP: &str = "a fragment is written `fragment NAME = r\"regex\";`";
const LITERALS_HELP: &str =
    "literals are declared as `token \">>\", \">=\";`, and other tokens as `token NAME = pattern;`";
const LAYOUT_HELP: &str = "layout is written `layout NEWLINE INDENT DEDENT except \"(\" .. \")\";`";
const EXTERN_HELP: &str =
    "an extern token is written `\"+\" = Tok::Plus;` or `INT: i64 = Tok::Int(value);`";
const FLAG_HELP: &str = "a flag is written `flag name;` or `flag name = true;`, with `pub` before it if the caller sets it";

/// Adds the items to `file`. Without a reader, an `include` is only noted.
pub fn file(cursor: &mut Cursor<'_>, file: &mut File, mut reader: Option<&mut Reader<'_>>) {
    while *cursor.kind(0) != Kind::End {
        cursor.stretch = reader.as_ref().map_or(0, |reader| reader.stretch);
        let start = cursor.at;
        let includes = file.includes.len();
        let rules = file.rules.len();
        let mut names = Vec::new();
        match item(cursor, file, &mut names) {
            Ok(()) => {}
            Err(Reported) if cursor.record.is_some() => {
                rules::read_on(cursor);
                cursor.at = cursor.at.max(start + 1);
            }
            Err(Reported) => {
                cursor.skip_item(start);
                if habits::explain(cursor, start) {
                    // What was read before the error means something else.
                    file.rules.truncate(rules);
                }
                file.broken.extend(names);
                file.broken.extend(names_defined_since(cursor, start));
                file.has_gaps = true;
            }
        }
        if let (Some(reader), Some(path)) = (&mut reader, file.includes.get(includes).cloned()) {
            reader.include(&path, file, cursor.diagnostics);
        }
    }
}

/// Stray text may have taken the start of the next item along.
fn names_defined_since(cursor: &mut Cursor<'_>, start: usize) -> Vec<Name> {
    let end = std::mem::replace(&mut cursor.at, start);
    let mut names = Vec::new();
    while cursor.at < end {
        let is_defined = cursor.is_word(0) && rules::starts_an_item(cursor);
        match is_defined.then(|| cursor.name(BNF_HINT)) {
            Some(Ok(name)) => names.push(name),
            _ => cursor.at += 1,
        }
    }
    names
}

/// `names` gets the names that the item defines, as soon as they are known.
fn item(cursor: &mut Cursor<'_>, file: &mut File, names: &mut Vec<Name>) -> Parsed<()> {
    let first = cursor.at;
    if cursor.is(0, '#') && cursor.is(1, '!') {
        file.options.extend(attribute(cursor, &mut Vec::new())?);
        cursor.note_item(first, ItemKind::Option);
        return Ok(());
    }
    let start = cursor.span();
    let mut docs = Vec::new();
    let attributes = attributes(cursor, &mut docs)?;
    let is_public_flag = rules::is_public_flag(cursor);
    let keyword = KEYWORDS
        .into_iter()
        .find(|&(word, kind)| match is_public_flag {
            true => kind == ItemKind::Flag,
            false => cursor.is_keyword(word) && !rules::has_header(cursor),
        });
    let (keyword, kind) = keyword.unwrap_or(("", ItemKind::Rule));
    cursor.note_item(first, kind);
    cursor.take(is_public_flag.into(), Role::Keyword);
    cursor.take((kind != ItemKind::Rule).into(), Role::Keyword);
    if let ("include" | "use" | "error" | "param" | "extern", Some(attribute)) =
        (keyword, attributes.first())
    {
        let message = format!("`{keyword}` takes no attribute");
        cursor
            .report(Diagnostic::error(Code::Attribute, attribute.span, message).help("remove it"));
    }
    match keyword {
        "include" => file.includes.push(cursor.string(INCLUDE_HELP)?),
        "use" => {
            let path = cursor.rust_until(&[';'], Category::UseTree)?;
            // Each file may import what it needs, though rustc takes an import only once.
            let is_known = file.uses.iter().any(|known| {
                known.span.file != path.span.file && spell(&known.tokens) == spell(&path.tokens)
            });
            file.uses.extend((!is_known).then_some(path));
        }
        "error" => file.errors.push(cursor.rust_until(&[';'], Category::Type)?),
        "param" => {
            let help = "a parameter is written `param name: Type;`";
            let name = cursor.name_as(Role::Binding, help)?;
            cursor.expect(':', help)?;
            file.params
                .push((name, cursor.rust_until(&[';'], Category::Type)?));
        }
        "token" if matches!(cursor.kind(0), Kind::Str { .. }) => {
            file.literals.push(literals(cursor, start, attributes)?)
        }
        "fragment" => file
            .fragments
            .push(fragment(cursor, start, attributes, names)?),
        "token" | "skip" => {
            file.tokens
                .push(token(cursor, start, attributes, keyword == "skip", names)?)
        }
        "layout" => file.layouts.push(layout(cursor, start, attributes, names)?),
        "flag" => file
            .flags
            .push(flag(cursor, start, attributes, is_public_flag)?),
        "extern" => return extern_block(cursor, file),
        _ => file
            .rules
            .push(rules::rule(cursor, start, docs, attributes, names)?),
    }
    end_of_item(cursor)
}

/// An item that lacks only its semicolon is kept, and so is the next.
fn end_of_item(cursor: &mut Cursor<'_>) -> Parsed<()> {
    if cursor.eat(';') {
        return Ok(());
    } else if !rules::starts_an_item(cursor)
        && !starts_unnamed_tokens(cursor)
        && *cursor.kind(0) != Kind::End
    {
        return cursor.expected("`;`", "each item ends with a semicolon");
    }
    cursor.at -= 1;
    let last = cursor.span();
    cursor.at += 1;
    cursor.report(
        Diagnostic::error(Code::Syntax, last, "expected `;` after this")
            .help("each item ends with a semicolon")
            .fix("Add `;`", last.after(), ";"),
    );
    Ok(())
}

fn flag(
    cursor: &mut Cursor<'_>,
    start: Span,
    attributes: Vec<Attribute>,
    is_public: bool,
) -> Parsed<Flag> {
    let name = cursor.name_as(Role::Definition, FLAG_HELP)?;
    let mut default = false;
    if cursor.eat('=') {
        default = cursor.is_keyword("true");
        if !default && !cursor.is_keyword("false") {
            return cursor.expected("`true` or `false`", FLAG_HELP);
        }
        cursor.take(1, Role::Keyword);
    }
    Ok(Flag {
        attributes,
        is_public,
        name,
        default,
        span: cursor.since(start),
    })
}

fn token(
    cursor: &mut Cursor<'_>,
    start: Span,
    attributes: Vec<Attribute>,
    is_skip: bool,
    names: &mut Vec<Name>,
) -> Parsed<TokenItem> {
    let help = if is_skip { SKIP_HELP } else { TOKEN_HELP };
    if !is_skip || cursor.is_word(0) && cursor.is(1, '=') {
        names.push(cursor.name_as(Role::Definition, help)?);
        cursor.expect('=', help)?;
    }
    let opener = pattern(cursor, help)?;
    let closer = if cursor.eat_twice('.') {
        Some(pattern(cursor, help)?)
    } else {
        None
    };
    if let (PatternKind::Choice(_), Some(_)) = (&opener.kind, &closer) {
        let message = "it is unclear which of these alternatives the closer ends";
        let help =
            "put brackets around all openers, or declare the other alternatives on their own";
        cursor.report(Diagnostic::error(Code::Syntax, opener.span, message).help(help));
    }
    Ok(TokenItem {
        attributes,
        is_skip,
        name: names.first().cloned(),
        pattern: opener,
        closer,
        replaces: None,
        span: cursor.since(start),
    })
}

fn fragment(
    cursor: &mut Cursor<'_>,
    start: Span,
    attributes: Vec<Attribute>,
    names: &mut Vec<Name>,
) -> Parsed<Fragment> {
    let name = cursor.name_as(Role::Definition, FRAGMENT_HELP)?;
    names.push(name.clone());
    cursor.expect('=', FRAGMENT_HELP)?;
    let pattern = pattern(cursor, FRAGMENT_HELP)?;
    if cursor.is(0, '.') {
        let help =
            "only a token has a closer; in a fragment, write `r\"(?s).*?\"` in place of `..`";
        return cursor.expected("`;`", help);
    }
    Ok(Fragment {
        attributes,
        name,
        pattern,
        span: cursor.since(start),
    })
}

fn literals(cursor: &mut Cursor<'_>, start: Span, attributes: Vec<Attribute>) -> Parsed<Literals> {
    let mut texts = Vec::new();
    while texts.is_empty() || cursor.eat(',') && !cursor.is(0, ';') {
        if let Kind::Str { is_raw: true, .. } = cursor.kind(0) {
            let error = Diagnostic::error(Code::Syntax, cursor.span(), "this token needs a name");
            return cursor.fail(error.help(TOKEN_HELP));
        }
        texts.push(cursor.string(LITERALS_HELP)?);
    }
    Ok(Literals {
        attributes,
        texts,
        span: cursor.since(start),
    })
}

fn layout(
    cursor: &mut Cursor<'_>,
    start: Span,
    attributes: Vec<Attribute>,
    names: &mut Vec<Name>,
) -> Parsed<Layout> {
    let mut name = || {
        cursor
            .name_as(Role::Definition, LAYOUT_HELP)
            .inspect(|name| names.push(name.clone()))
    };
    let names = [name()?, name()?, name()?];
    let mut brackets = Vec::new();
    if cursor.is_keyword("except") {
        cursor.take(1, Role::Keyword);
        while brackets.is_empty() || cursor.eat(',') && !cursor.is(0, ';') {
            let opener = rules::symbol(cursor, LAYOUT_HELP)?;
            if !cursor.eat_twice('.') {
                return cursor.expected("`..`", LAYOUT_HELP);
            }
            brackets.push([opener, rules::symbol(cursor, LAYOUT_HELP)?]);
        }
    }
    Ok(Layout {
        attributes,
        names,
        brackets,
        span: cursor.since(start),
    })
}

fn extern_block(cursor: &mut Cursor<'_>, file: &mut File) -> Parsed<()> {
    let mut block = Extern {
        ty: cursor.rust_until(&['{', ';'], Category::Type)?,
        tokens: Vec::new(),
    };
    let Some(end) = cursor.past_brackets().map(|length| cursor.at + length - 1) else {
        return cursor.expected("`{ … }`", "the tokens are listed between braces");
    };
    cursor.at += 1;
    while cursor.at < end {
        let start = cursor.at;
        match extern_token(cursor, &mut file.broken) {
            Ok(token) => block.tokens.push(token),
            Err(_) => {
                file.has_gaps = true;
                cursor.skip_item(start);
            }
        }
    }
    cursor.at = end;
    cursor.note_item(end, ItemKind::ExternEnd);
    cursor.at += 1;
    cursor.eat(';');
    file.externs.push(block);
    Ok(())
}

fn extern_token(cursor: &mut Cursor<'_>, broken: &mut Vec<Name>) -> Parsed<ExternToken> {
    let start = cursor.span();
    let first = cursor.at;
    let attributes = attributes(cursor, &mut Vec::new())?;
    cursor.note_item(first, ItemKind::ExternToken);
    let is_named = cursor.is_word(0);
    let symbol = rules::symbol(cursor, EXTERN_HELP)?;
    cursor.note(is_named.into(), Role::Definition);
    broken.push(Name {
        text: symbol.to_string(),
        span: symbol.span,
    });
    let ty = if cursor.eat(':') {
        Some(cursor.rust_until(&['=', ';'], Category::Type)?)
    } else {
        None
    };
    cursor.expect('=', EXTERN_HELP)?;
    let pattern = cursor.rust_until(&[';'], Category::Pattern)?;
    if !cursor.is(0, '}') {
        cursor.expect(';', EXTERN_HELP)?;
    }
    let name = broken.pop().filter(|_| is_named);
    Ok(ExternToken {
        attributes,
        symbol,
        name,
        ty,
        pattern,
        span: cursor.since(start),
    })
}
