//! Runs the tables on the runtime's lexer, and compares them with regex-automata.

use ll1_runtime::v1 as rt;
use regex_automata::nfa::thompson::pikevm::PikeVM;
use regex_automata::{Anchored, Input, MatchKind};

use super::*;
use crate::base::ids::Id;
use crate::base::source::Source;
use crate::grammar::Pattern;
use crate::lower::Overrides;
use crate::syntax::ast::PatternKind;

/// The lexer of these declarations, and what is said about their patterns.
pub fn compile(declarations: &str) -> (Grammar, Option<Lexer>, Vec<Diagnostic>) {
    let source = Source::new(
        "test.ll1",
        format!("{declarations}\npub start = ;").into_bytes(),
    );
    let mut diagnostics = Diagnostics::default();
    let grammar =
        crate::pipeline::read(&source, None, &Overrides::default(), &mut diagnostics).grammar;
    assert!(
        !diagnostics.has_errors(),
        "{declarations}: {:?}",
        diagnostics.finish()
    );
    let mut diagnostics = Diagnostics::default();
    let lexer = build(&grammar, &mut diagnostics);
    (grammar, lexer, diagnostics.finish())
}

/// Each token of `text` with its end, skipped ones included, up to the first invalid one.
pub fn tokens(grammar: &Grammar, lexer: &Lexer, text: &str) -> Vec<(TokenId, usize)> {
    tokens_in(grammar, lexer, text, |_, _| true)
}

/// The same, where `context` tells whether a contextual token can come after so many others.
pub fn tokens_in(
    grammar: &Grammar,
    lexer: &Lexer,
    text: &str,
    context: impl Fn(usize, TokenId) -> bool,
) -> Vec<(TokenId, usize)> {
    let mut unskipping = grammar.clone();
    unskipping
        .tokens
        .iter_mut()
        .for_each(|it| it.is_skip = false);
    let id = |kind: rt::Kind| TokenId::new(kind.into());
    crate::plan::with_tokens(&unskipping, lexer, |tables| {
        let context = |count, kind| context(count, id(kind));
        ll1_runtime::encoding::tokens_in(tables, rt::Input::Text(text), context)
            .map(|(kind, span, _)| (id(kind), span.end))
            .take_while(|&(token, _)| token > TokenId::INVALID)
            .collect()
    })
}

/// A seeded source of patterns and texts over a few characters, so that they often overlap.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.below(choices.len())]
    }

    pub fn text(&mut self, max_length: usize) -> String {
        let pieces = [
            "a", "a", "a", "b", "b", "c", "A", "B", "0", " ", "é", "É", "語", "😀", "\n", "\r",
        ];
        (0..=self.below(max_length))
            .map(|_| self.pick(&pieces))
            .collect()
    }

    fn regex(&mut self, depth: usize) -> String {
        let atoms = [
            "a",
            "b",
            "c",
            "ab",
            "é",
            "[ab]",
            "[a-cA-C]",
            "[^a]",
            "[^b ]",
            "[0é-語]",
            ".",
            "(?i:b)",
            "(?-u:\\w)",
        ];
        match if depth == 0 { 0 } else { self.below(6) } {
            0 => self.pick(&atoms).into(),
            1 | 2 => self.regex(depth - 1) + &self.regex(depth - 1),
            3 => format!("(?:{}|{})", self.regex(depth - 1), self.regex(depth - 1)),
            _ => format!(
                "(?:{}){}",
                self.regex(depth - 1),
                self.pick(&["*", "+", "+", "?", "{2}", "{1,3}", "{2,}"])
            ),
        }
    }

    pub fn declarations(&mut self) -> String {
        let mut text = String::from(self.pick(&["", "", "#![ignore_case]\n"]));
        for index in 0..=self.below(6) {
            let pattern = match self.below(3) {
                0 => format!(
                    "\"{}{}\"",
                    self.text(2).replace(['\n', '\r'], "b"),
                    "a".repeat(index)
                ),
                _ => {
                    let anchor = self.pick(&["", "", "", "", "(?m:^)", "(?m:^) *", "^"]);
                    format!("r\"{anchor}{}\"", self.regex(3))
                }
            };
            let closer = if self.below(8) == 0 { " .. \"0\"" } else { "" };
            // The names do not follow the order of declaration.
            let name = format!("T{}_{index}", self.below(9));
            if !text.to_lowercase().contains(&pattern.to_lowercase()) {
                text += &format!(
                    "{} {name} = {pattern}{closer};\n",
                    self.pick(&["token", "token", "token", "skip"])
                );
            }
        }
        text
    }
}

/// What the manual says, one pattern at a time.
fn expected_tokens(
    grammar: &Grammar,
    regexes: &[(TokenId, PikeVM)],
    text: &str,
) -> Vec<(TokenId, usize)> {
    let mut found = Vec::new();
    let mut at = 0;
    loop {
        let matches = regexes.iter().filter_map(|(id, regex)| {
            let input = Input::new(text).range(at..).anchored(Anchored::Yes);
            let end = regex.find(&mut regex.create_cache(), input)?.end();
            let token = &grammar.tokens[*id];
            let is_literal = matches!(token.pattern, Pattern::Literal(_));
            Some((
                token.closer.is_some(),
                end,
                is_literal,
                std::cmp::Reverse(token.span),
                *id,
            ))
        });
        let Some((is_opener, end, _, _, token)) = matches.max() else {
            return found;
        };
        let Some(rest) = (if is_opener {
            text[end..].find('0').map(|at| at + 1)
        } else {
            Some(0)
        }) else {
            return found;
        };
        at = end + rest;
        found.push((token, at));
    }
}

fn rivals(grammar: &Grammar) -> Vec<(TokenId, PikeVM)> {
    let flags = if grammar.ignores_case { "(?i)" } else { "" };
    let regexes = grammar.tokens.entries().filter_map(|(id, token)| {
        let regex = match &token.pattern {
            Pattern::Literal(text) => format!("{flags}{}", regex_syntax::escape(text)),
            Pattern::Composed(pattern) => match &pattern.kind {
                // With `R`, a lone `\r` ends a line too.
                PatternKind::Str(regex) => regex.value.replace("(?m:^)", "(?mR:^)"),
                _ => unreachable!("each pattern here is one string"),
            },
            Pattern::None => return None,
        };
        Some((
            id,
            PikeVM::builder()
                .configure(PikeVM::config().match_kind(MatchKind::All))
                .build(&regex)
                .unwrap(),
        ))
    });
    regexes.collect()
}

/// Moore's algorithm: how many states some input tells apart.
fn distinct_states(dfa: &Dfa) -> usize {
    let mut blocks = dfa.states.map(|state| state.token.map_or(0, Id::index));
    let mut count = 0;
    loop {
        let mut numbers = std::collections::BTreeMap::new();
        let refined = dfa.states.entries().map(|(id, state)| {
            let edges = state.edges.iter().map(|&(class, to)| (class, blocks[to]));
            let next = numbers.len();
            *numbers
                .entry((blocks[id], state.guard, edges.collect::<Vec<_>>()))
                .or_insert(next)
        });
        blocks = refined.collect();
        if std::mem::replace(&mut count, numbers.len()) == count {
            return count;
        }
    }
}

#[test]
fn random_lexers_are_minimal_and_agree_with_regex_automata() {
    let mut random = Random(1);
    let mut compared = 0;
    let mut keywords = 0;
    for _ in 0..1500 {
        let declarations = random.declarations();
        let (grammar, lexer, diagnostics) = compile(&declarations);
        let regexes = rivals(&grammar);
        let matches_empty = regexes
            .iter()
            .any(|(_, regex)| regex.is_match(&mut regex.create_cache(), ""));
        assert_eq!(
            lexer.is_none(),
            matches_empty,
            "{declarations}{diagnostics:?}"
        );
        let Some(lexer) = lexer else { continue };
        assert_eq!(
            distinct_states(&lexer.modes[0].dfa),
            lexer.modes[0].dfa.states.len(),
            "{declarations}"
        );
        keywords += lexer.modes[0].keywords.words.len();
        let literals = grammar.tokens.iter().filter_map(|token| token.literal());
        let spellings: Vec<_> = literals
            .flat_map(|text| [text.to_owned(), text.to_uppercase()])
            .collect();
        for text in (0..20).map(|_| random.text(24)).chain(spellings) {
            let expected = expected_tokens(&grammar, &regexes, &text);
            assert_eq!(
                tokens(&grammar, &lexer, &text),
                expected,
                "{declarations}on {text:?}"
            );
            compared += expected.len();
        }
    }
    assert!(
        compared > 5_000 && keywords > 10,
        "only {compared} tokens and {keywords} keywords"
    );
}

#[track_caller]
fn check(declarations: &str, text: &str, expected: &str) {
    let (grammar, lexer, diagnostics) = compile(declarations);
    assert_eq!(diagnostics, []);
    let mut start = 0;
    let found = tokens(&grammar, &lexer.unwrap(), text)
        .into_iter()
        .filter_map(|(token, end)| {
            let token = &grammar.tokens[token];
            let text = &text[std::mem::replace(&mut start, end)..end];
            (!token.is_skip).then(|| format!("{}:{text}", token.name))
        });
    assert_eq!(found.collect::<Vec<_>>().join(" "), expected);
}

#[test]
fn closers_end_their_tokens() {
    check(
        r#"skip " "; token C = "/*" .. "*/"; token S = r"[/*]+";"#,
        "/*/* */ */",
        "C:/*/* */ S:*/",
    );
    check(
        r#"#[nested] token C = "/*" .. "*/";"#,
        "/*/* */ */",
        "C:/*/* */ */",
    );
    check(
        r#"token L = r"\[(=*)\[" .. "]$1]";"#,
        "[==[]]]=]]==][[]]",
        "L:[==[]]]=]]==] L:[[]]",
    );
    check(
        r#"token H = r"<<([A-Z]+)\n" .. "\n$1";"#,
        "<<AB\nx\nA\nAB",
        "H:<<AB\nx\nA\nAB",
    );
    check(
        r#"#![ignore_case] #[nested] token B = "do" .. "end";"#,
        "Do dO END End",
        "B:Do dO END End",
    );
}

#[test]
fn closers_can_be_patterns() {
    check(
        r#"skip "\n"; token H = r"<<(\w+)" .. r"\n *$1" !r".";"#,
        "<<A\nAB\n A\n<<B\nB",
        "H:<<A\nAB\n A H:<<B\nB",
    );
    check(
        r#"fragment W = r"\w+"; token H = ("<" (W) ">" | "[" (W) "]") .. "/$1" | "!";"#,
        "<a>/b/a[b]/a/b<c>!",
        "H:<a>/b/a H:[b]/a/b H:<c>!",
    );
    check(
        r#"#[nested] token C = "(*" .. r"\*+\)";"#,
        "(*(* **) *)(**)",
        "C:(*(* **) *) C:(**)",
    );
    check(
        r#"#![ignore_case] token H = r"<(\w+)>" .. r"end +$1";"#,
        "<aé>x END  AÉ",
        "H:<aé>x END  AÉ",
    );
    check(r#"token H = r"<(.)" .. r"$1{2}";"#, "<aabaa", "H:<aabaa");
}

#[test]
fn only_a_match_through_a_lazy_repetition_ends_early() {
    check(
        r#"skip "\n"; token C = r"//.*|/\*.*?\*/"; token S = r"[*/]";"#,
        "// a\n/* b */*/",
        "C:// a C:/* b */ S:* S:/",
    );
}

#[test]
fn a_lazy_match_ends_where_the_regex_crate_ends_it() {
    let strings = r##"skip " "; token S = r#""(\\.|.)*?""#;"##;
    check(
        strings,
        r#""a\"b" "c\\" "d\""#,
        r#"S:"a\"b" S:"c\\" S:"d\""#,
    );
    check(r#"token A = r"a.*?b+";"#, "acbbab", "A:acbb A:ab");
    check(
        r#"token A = r"<(=*?)>" .. "$1.";"#,
        "<==>=.==.",
        "A:<==>=.==.",
    );
}

#[test]
fn modes_have_their_own_tokens() {
    let declarations = r#"token N = r"[a-z]+"; #[push(text)] token OPEN = "'";
        #[mode(text)] token T = r"[^']+"; #[mode(text)] #[pop] token CLOSE = "'";"#;
    check(declarations, "a'a b'c", "N:a OPEN:' T:a b CLOSE:' N:c");
}

#[test]
fn extern_tokens_are_read_as_words() {
    check(
        r#"extern Tok { "+" = Tok::Plus; INT = Tok::Int; }"#,
        "INT +\nINT",
        r#"INT:INT "+":+ INT:INT"#,
    );
}

#[test]
fn thousands_of_keywords_stay_out_of_the_dfa() {
    let words: Vec<_> = (0..2_000)
        .map(|index| format!("wörd{}_{index}", "x".repeat(index % 7)))
        .collect();
    let declared: String = words
        .iter()
        .map(|word| format!("token {word} = \"{word}\";"))
        .collect();
    let declarations =
        format!(r#"skip " "; token N = r"\p{{XID_Start}}\p{{XID_Continue}}*"; {declared}"#);
    assert_eq!(
        compile(&declarations).1.unwrap().modes[0].dfa.states.len(),
        3
    );
    let text: Vec<_> = words
        .iter()
        .map(|word| format!("{word} {word}語"))
        .collect();
    let expected: Vec<_> = words
        .iter()
        .map(|word| format!("{word}:{word} N:{word}語"))
        .collect();
    check(&declarations, &text.join(" "), &expected.join(" "));
}

#[test]
fn faults_are_named() {
    let cases = [
        (r#"token A = r"^";"#, "just a condition"),
        (r#"token A = r"a\b";"#, "word boundaries"),
        (r#"token A = r"a$";"#, "anchor at its end"),
        (r#"token A = r"a$1";"#, "in the mode `main`"),
        (r#"token A = "a"? !"b";"#, "just a condition"),
        (r#"token A = "a" !r"b*";"#, "the empty string"),
        (r#"token A = r"a*";"#, "the empty string"),
        (r#"token A = r"a[^\s\S]";"#, "matches nothing"),
        (r#"token A = r"a(";"#, "unclosed group"),
        (r#"token A = r"(?-u)\xFF";"#, "invalid UTF-8"),
        (r#"token A = "";"#, "is empty"),
        (r#"token A = "a" .. "";"#, "is empty"),
        (r#"token A = "a" .. r"b*";"#, "the empty string"),
        (r#"token A = r"(a)?(b)" .. r"$1";"#, "one group"),
        (
            r#"#[push(m)] token A = "a"; #[mode(m)] token B = r"$1";"#,
            "one group",
        ),
        (r#"token A = "a" .. "$1";"#, "one group"),
        (r#"token A = r"a(b)?" .. "$1";"#, "one group"),
        (r#"token A = r"(a)(b)" .. "$1";"#, "one group"),
        (
            r#"token A = r"[a-z]+"; token B = r"if|else";"#,
            "`B` can never match",
        ),
        (
            r#"skip "-" .. "\n"; token B = "->";"#,
            "`B` can never match",
        ),
        (
            r#"token N = r"[a-z]+"; #[mode(main)] token A = "if"; skip B = "if";"#,
            "`B` can never match",
        ),
        (
            r#"token A = r"c+"; token B = r"((a{999}){999}){999}";"#,
            "`B` takes the lexer past its limit",
        ),
        (
            r#"token A = r"[ab]+"; token B = r"[ab]*a[ab]{30}";"#,
            "`B` takes the lexer past its limit",
        ),
    ];
    for (declarations, expected) in cases {
        let messages: Vec<_> = compile(declarations)
            .2
            .into_iter()
            .map(|diagnostic| diagnostic.message)
            .collect();
        assert!(
            matches!(&messages[..], [message] if message.contains(expected)),
            "{declarations}: {messages:?}"
        );
    }
}
