//! Lays generated tokens out as a file that can be read.
//!
//! It knows only the shapes that we print. The user's code passes through as it was typed, comments
//! included, and is never parsed again, which also keeps an unoptimised generator quick.

use proc_macro2::{Delimiter, Group, Literal, Spacing, TokenStream, TokenTree};

use crate::syntax::rust::Rust;

/// What stands between two brackets stays on one line up to this length.
const FLAT_WIDTH: usize = 80;
/// A line break that must not be indented. A grammar's text holds none, since `Source` removes them.
const FIXED_BREAK: char = '\r';
/// The words after which a bracket or an operator starts an expression or a pattern.
const OPENERS: [&str; 13] = [
    "as", "break", "dyn", "else", "for", "if", "impl", "in", "let", "match", "mut", "return", "use",
];

/// Text to print as it is.
pub fn verbatim(text: &str) -> TokenStream {
    TokenTree::Group(Group::new(
        Delimiter::None,
        TokenTree::Literal(Literal::string(text)).into(),
    ))
    .into()
}

/// The code without the indentation that it has in the grammar, unless that would change a string.
pub fn dedent(code: &Rust) -> String {
    let Some((first, rest)) = code.text.split_once('\n') else {
        return code.text.clone();
    };
    if code.tokens.to_string().contains('\n') {
        return code.text.replace('\n', &FIXED_BREAK.to_string());
    }
    let indentation = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let common = rest
        .lines()
        .filter(|line| !line.trim().is_empty())
        .map(indentation)
        .min()
        .unwrap_or(0);
    let lines = rest
        .lines()
        .map(|line| &line[common.min(indentation(line))..]);
    [first]
        .into_iter()
        .chain(lines)
        .collect::<Vec<_>>()
        .join("\n")
}

/// rustfmt is told to skip each item, so that formatting a crate does not make its parser stale.
pub fn file(tokens: TokenStream) -> String {
    let mut items = lines(tokens, true);
    for item in items.iter_mut().filter(|item| !item.is_empty()) {
        let docs: usize = item
            .split_inclusive('\n')
            .take_while(|line| line.starts_with("//"))
            .map(str::len)
            .sum();
        item.insert_str(docs, "#[rustfmt::skip]\n");
    }
    items.join("\n").replace(FIXED_BREAK, "\n") + "\n"
}

#[derive(Default)]
struct Printer {
    lines: Vec<String>,
    line: String,
    /// Whether the last token ends an operand, so that `&`, `*` or `|` after it is an infix operator.
    is_after_operand: bool,
    wants_space: bool,
    open_angles: usize,
    is_in_closure_head: bool,
}

/// The statements, arms, fields or arguments in a stream. In a block, an empty line parts long items.
fn lines(tokens: TokenStream, is_block: bool) -> Vec<String> {
    let mut printer = Printer::default();
    let mut trees = tokens.into_iter().peekable();
    while let Some(tree) = trees.next() {
        match tree {
            TokenTree::Punct(mark) if mark.as_char() == '#' => {
                let Some(TokenTree::Group(group)) = trees.next() else {
                    continue;
                };
                let attribute = attribute(&group);
                printer.line += &if is_block {
                    attribute
                } else {
                    attribute.replace('\n', " ")
                };
                printer.wants_space = false;
            }
            TokenTree::Punct(mark) if mark.as_char() == '\'' => {
                printer.word(
                    &format!(
                        "'{}",
                        trees
                            .next()
                            .map(|name| name.to_string())
                            .unwrap_or_default()
                    ),
                    false,
                );
            }
            TokenTree::Punct(mut mark) => {
                let mut operator = mark.as_char().to_string();
                while let Some(TokenTree::Punct(next)) =
                    trees.next_if(|next| is_joined(&mark, next))
                {
                    operator.push(next.as_char());
                    mark = next;
                }
                printer.operator(&operator);
            }
            TokenTree::Group(group) => {
                printer.group(&group);
                let starts_anew = match trees.peek() {
                    Some(TokenTree::Ident(word)) => word != "else",
                    Some(TokenTree::Punct(mark)) => matches!(mark.as_char(), '#' | '\''),
                    Some(TokenTree::Group(next)) => next.delimiter() == Delimiter::Parenthesis,
                    next => next.is_some(),
                };
                let is_body = group.delimiter() == Delimiter::None && printer.line.ends_with('}');
                if is_block && starts_anew && (group.delimiter() == Delimiter::Brace || is_body) {
                    printer.end_line();
                }
            }
            word => {
                let word = word.to_string();
                printer.word(&word, !OPENERS.contains(&&word[..]));
            }
        }
    }
    printer.end_line();
    printer.lines
}

fn is_joined(mark: &proc_macro2::Punct, next: &TokenTree) -> bool {
    mark.spacing() == Spacing::Joint
        && matches!(next, TokenTree::Punct(next) if next.as_char() != '\'')
}

impl Printer {
    fn word(&mut self, text: &str, is_operand: bool) {
        self.line
            .extend([if self.wants_space { " " } else { "" }, text]);
        (self.wants_space, self.is_after_operand) = (true, is_operand);
    }

    fn operator(&mut self, operator: &str) {
        let is_infix = self.is_after_operand;
        let (before, after) = match operator {
            // The only comparison that we print is `<=`, so these are brackets.
            "<" => {
                self.open_angles += 1;
                (false, false)
            }
            ">" | ">>" => {
                self.open_angles = self.open_angles.saturating_sub(operator.len());
                (false, true)
            }
            "|" if self.is_in_closure_head || !is_infix => {
                self.is_in_closure_head ^= true;
                (self.is_in_closure_head, !self.is_in_closure_head)
            }
            "," | ";" | ":" | "?" => (false, true),
            "." | "::" | ".." | "..=" | "!" => (!is_infix, false),
            "&" | "*" | "-" => (true, is_infix),
            _ => (true, true),
        };
        self.line
            .extend([if before && self.wants_space { " " } else { "" }, operator]);
        (self.wants_space, self.is_after_operand) = (after, matches!(operator, "?" | ">" | ">>"));
        if operator == ";" || operator == "," && self.open_angles == 0 && !self.is_in_closure_head {
            self.end_line();
        }
    }

    fn group(&mut self, group: &Group) {
        let (opener, closer) = match group.delimiter() {
            Delimiter::None => return self.word(&string(group.stream()), true),
            Delimiter::Parenthesis => ('(', ')'),
            Delimiter::Bracket => ('[', ']'),
            Delimiter::Brace => ('{', '}'),
        };
        let lines = lines(group.stream(), opener == '{');
        let is_list = lines.iter().all(|line| !line.contains('\n'));
        let is_short =
            is_list && lines.iter().map(|line| line.len() + 1).sum::<usize>() <= FLAT_WIDTH;
        let is_code = || {
            self.line.contains("fn ")
                || lines
                    .iter()
                    .any(|line| line.ends_with(';') || line.contains("=>"))
        };
        let inside = match opener {
            '{' if lines.is_empty() => String::new(),
            '{' if is_short && !is_code() => format!(" {} ", lines.join(" ").trim_end_matches(',')),
            '{' => indented(&lines),
            _ if is_short || lines.len() == 1 => lines.join(" "),
            _ if is_list && opener == '[' || self.line == "allow" => indented(&filled(&lines)),
            _ => indented(&lines),
        };
        self.wants_space &= opener == '{' || !self.is_after_operand;
        self.word(&format!("{opener}{inside}{closer}"), true);
    }

    fn end_line(&mut self) {
        let is_long_item = |line: &String| {
            let is_item = ["#", "//", "fn ", "impl", "pub", "static ", "const "]
                .iter()
                .any(|start| line.starts_with(start));
            is_item && line.contains('\n') && !line.ends_with(',')
        };
        if !self.line.is_empty() {
            if self
                .lines
                .last()
                .is_some_and(|last| is_long_item(last) || is_long_item(&self.line))
            {
                self.lines.push(String::new());
            }
            self.lines.push(std::mem::take(&mut self.line));
        }
        (self.wants_space, self.is_after_operand, self.open_angles) = (false, false, 0);
    }
}

fn attribute(group: &Group) -> String {
    match group
        .stream()
        .into_iter()
        .next()
        .map(|name| name.to_string())
        .as_deref()
    {
        Some("comment") => format!("// {}\n", string(group.stream())),
        Some("doc") => match string(group.stream()) {
            // Four slashes would make a plain comment.
            text if text.starts_with('/') => format!("/// {text}\n"),
            text => format!("///{text}\n"),
        },
        _ => format!("#[{}]\n", lines(group.stream(), false).concat()),
    }
}

/// The value of the string literal that ends a stream.
fn string(tokens: TokenStream) -> String {
    let literal = tokens
        .into_iter()
        .last()
        .and_then(|tree| syn::parse2::<syn::LitStr>(tree.into()).ok());
    literal.map(|literal| literal.value()).unwrap_or_default()
}

fn filled(items: &[String]) -> Vec<String> {
    let mut lines = Vec::<String>::new();
    for item in items {
        match lines
            .last_mut()
            .filter(|line| line.len() + item.len() < FLAT_WIDTH + 20)
        {
            Some(line) => line.extend([" ", item]),
            None => lines.push(item.clone()),
        }
    }
    lines
}

fn indented(lines: &[String]) -> String {
    let mut text = String::from("\n");
    for line in lines.iter().flat_map(|line| line.split('\n')) {
        text.extend([if line.is_empty() { "" } else { "    " }, line, "\n"]);
    }
    text
}
