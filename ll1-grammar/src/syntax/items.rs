//! Parses the items of a grammar. No word is reserved: what follows it tells a keyword from a rule's name.

use super::ast::{
    Argument, Attribute, ExprKind, Extern, ExternToken, File, Flag, Fragment, Layout, Literals,
    Name, PatternKind, TokenItem,
};
use super::cursor::{Cursor, Parsed};
use super::include::Reader;
use super::patterns::{pattern, starts_unnamed_tokens};
use super::rust::{Role, spell};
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
const ATTRIBUTE_HELP: &str = "an attribute is written `#[name]` or `#[name(arguments)]`";

/// Adds the items to `file`. Without a reader, an `include` is only noted.
pub fn file(mut cursor: Cursor<'_>, file: &mut File, mut reader: Option<&mut Reader<'_>>) {
    while *cursor.kind(0) != Kind::End {
        cursor.stretch = reader.as_ref().map_or(0, |reader| reader.stretch);
        let start = cursor.at;
        let includes = file.includes.len();
        let rules = file.rules.len();
        let mut names = Vec::new();
        if item(&mut cursor, file, &mut names).is_err() {
            cursor.skip_item(start);
            if habits::explain(&mut cursor, start) {
                // What was read before the error means something else.
                file.rules.truncate(rules);
            }
            // Stray text may have taken the start of the next item along.
            let end = std::mem::replace(&mut cursor.at, start);
            while cursor.at < end {
                let is_defined = cursor.is_word(0) && rules::starts_an_item(&cursor);
                match is_defined.then(|| cursor.name(BNF_HINT)) {
                    Some(Ok(name)) => names.push(name),
                    _ => cursor.at += 1,
                }
            }
            file.broken.extend(names);
            file.has_gaps = true;
        }
        if let (Some(reader), Some(path)) = (&mut reader, file.includes.get(includes).cloned()) {
            reader.include(&path, file, cursor.diagnostics);
        }
    }
}

/// `names` gets the names that the item defines, as soon as they are known.
fn item(cursor: &mut Cursor<'_>, file: &mut File, names: &mut Vec<Name>) -> Parsed<()> {
    if cursor.is(0, '#') && cursor.is(1, '!') {
        file.options.extend(attribute(cursor, &mut Vec::new())?);
        return Ok(());
    }
    let start = cursor.span();
    let mut docs = Vec::new();
    let attributes = attributes(cursor, &mut docs)?;
    let is_public_flag = rules::is_public_flag(cursor);
    cursor.at += usize::from(is_public_flag);
    let is_rule = rules::has_header(cursor);
    let keyword = match cursor.kind(0) {
        Kind::Word(word) if !is_rule && word != "pub" => word.clone(),
        _ => String::new(),
    };
    if let ("include" | "use" | "error" | "param" | "extern", Some(attribute)) =
        (&keyword[..], attributes.first())
    {
        let message = format!("`{keyword}` takes no attribute");
        cursor
            .report(Diagnostic::error(Code::Attribute, attribute.span, message).help("remove it"));
    }
    if matches!(
        &keyword[..],
        "include"
            | "use"
            | "error"
            | "param"
            | "token"
            | "skip"
            | "fragment"
            | "layout"
            | "extern"
            | "flag"
    ) {
        cursor.at += 1;
    }
    match &keyword[..] {
        "include" => file.includes.push(cursor.string(INCLUDE_HELP)?),
        "use" => {
            let path = cursor.rust_until(&[';'], Role::UseTree)?;
            // Each file may import what it needs, though rustc takes an import only once.
            let is_known = file.uses.iter().any(|known| {
                known.span.file != path.span.file && spell(&known.tokens) == spell(&path.tokens)
            });
            file.uses.extend((!is_known).then_some(path));
        }
        "error" => file.errors.push(cursor.rust_until(&[';'], Role::Type)?),
        "param" => {
            let help = "a parameter is written `param name: Type;`";
            let name = cursor.name(help)?;
            cursor.expect(':', help)?;
            file.params
                .push((name, cursor.rust_until(&[';'], Role::Type)?));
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

pub fn attributes(cursor: &mut Cursor<'_>, docs: &mut Vec<String>) -> Parsed<Vec<Attribute>> {
    let mut attributes = Vec::new();
    loop {
        if let Kind::Doc(line) = cursor.kind(0) {
            docs.push(line.clone());
            cursor.at += 1;
        } else if cursor.is(0, '#') {
            attributes.extend(attribute(cursor, docs)?);
        } else {
            return Ok(attributes);
        }
    }
}

/// `None` for a doc comment, which reaches a macro as `#[doc = "…"]`.
fn attribute(cursor: &mut Cursor<'_>, docs: &mut Vec<String>) -> Parsed<Option<Attribute>> {
    let start = cursor.span();
    cursor.at += 1;
    cursor.eat('!');
    cursor.expect(
        '[',
        "comments start with `//`; an attribute is written `#[name]`",
    )?;
    let name = cursor.name(ATTRIBUTE_HELP)?;
    let mut arguments = Vec::new();
    if name.text == "doc" && cursor.eat('=') {
        docs.push(cursor.string(ATTRIBUTE_HELP)?.value);
        return cursor.expect(']', ATTRIBUTE_HELP).map(|()| None);
    }
    if cursor.eat('(') {
        while !cursor.eat(')') {
            arguments.push(match *cursor.kind(0) {
                _ if name.text == "recover" => {
                    Argument::Rust(cursor.rust_until(&[')'], Role::Expression)?)
                }
                Kind::Word(_) if cursor.is(1, ':') => kinds(cursor)?,
                Kind::Word(_) => Argument::Name(cursor.name(ATTRIBUTE_HELP)?),
                _ if cursor.is(0, '!') => {
                    cursor.at += 1;
                    Argument::Not(cursor.name(ATTRIBUTE_HELP)?)
                }
                Kind::Str { .. } => Argument::Str(cursor.string(ATTRIBUTE_HELP)?),
                Kind::Number(number) => {
                    cursor.at += 1;
                    Argument::Number(number)
                }
                _ => return cursor.expected("a name, a string or a number", ATTRIBUTE_HELP),
            });
            if !cursor.is(0, ')') {
                cursor.expect(',', ATTRIBUTE_HELP)?;
            }
        }
    }
    cursor.expect(']', ATTRIBUTE_HELP)?;
    Ok(Some(Attribute {
        name,
        arguments,
        span: cursor.since(start),
    }))
}

fn flag(
    cursor: &mut Cursor<'_>,
    start: Span,
    attributes: Vec<Attribute>,
    is_public: bool,
) -> Parsed<Flag> {
    let name = cursor.name(FLAG_HELP)?;
    let mut default = false;
    if cursor.eat('=') {
        default = cursor.is_keyword("true");
        if !default && !cursor.is_keyword("false") {
            return cursor.expected("`true` or `false`", FLAG_HELP);
        }
        cursor.at += 1;
    }
    Ok(Flag {
        attributes,
        is_public,
        name,
        default,
        span: cursor.since(start),
    })
}

/// `name: variable | function`
fn kinds(cursor: &mut Cursor<'_>) -> Parsed<Argument> {
    let help = "a binding is followed by kinds, which are words of your choice: `name: variable | function`";
    let binding = cursor.name(help)?;
    cursor.at += 1;
    let mut kinds = vec![cursor.name(help)?];
    while cursor.eat('|') {
        kinds.push(cursor.name(help)?);
    }
    Ok(Argument::Kinds(binding, kinds))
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
        names.push(cursor.name(help)?);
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
    let name = cursor.name(FRAGMENT_HELP)?;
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
            .name(LAYOUT_HELP)
            .inspect(|name| names.push(name.clone()))
    };
    let names = [name()?, name()?, name()?];
    let mut brackets = Vec::new();
    if cursor.is_keyword("except") {
        cursor.at += 1;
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
        ty: cursor.rust_until(&['{', ';'], Role::Type)?,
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
    cursor.at = end + 1;
    cursor.eat(';');
    file.externs.push(block);
    Ok(())
}

fn extern_token(cursor: &mut Cursor<'_>, broken: &mut Vec<Name>) -> Parsed<ExternToken> {
    let start = cursor.span();
    let attributes = attributes(cursor, &mut Vec::new())?;
    let symbol = rules::symbol(cursor, EXTERN_HELP)?;
    broken.push(Name {
        text: symbol.to_string(),
        span: symbol.span,
    });
    let ty = if cursor.eat(':') {
        Some(cursor.rust_until(&['=', ';'], Role::Type)?)
    } else {
        None
    };
    cursor.expect('=', EXTERN_HELP)?;
    let pattern = cursor.rust_until(&[';'], Role::Pattern)?;
    if !cursor.is(0, '}') {
        cursor.expect(';', EXTERN_HELP)?;
    }
    let name = broken
        .pop()
        .filter(|_| matches!(symbol.kind, ExprKind::Name(..)));
    Ok(ExternToken {
        attributes,
        symbol,
        name,
        ty,
        pattern,
        span: cursor.since(start),
    })
}
