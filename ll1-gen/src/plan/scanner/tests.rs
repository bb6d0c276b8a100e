//! Runs the steps as the emitted code would, and compares them with the tables.

use ll1_runtime::v1 as rt;

use super::*;
use crate::lexer::naive::Naive;
use crate::lexer::tests::{Random, compile, tokens, tokens_in};

struct Cursor<'a> {
    scanner: &'a Scanner,
    bytes: &'a [u8],
    at: usize,
}

impl Cursor<'_> {
    /// The step that leaves this list, if one does.
    fn follow<'s>(&mut self, steps: &'s [Step]) -> Result<Option<&'s Step>, Exit> {
        for step in steps {
            let byte = rt::byte_at(self.bytes, self.at);
            let rest = &self.bytes[self.at..];
            match step {
                Step::Byte => self.at += 1,
                Step::Char => self.at += byte.leading_ones() as usize,
                Step::Text(text) => {
                    self.at += rest
                        .starts_with(text)
                        .then_some(text.len())
                        .ok_or(Exit::Defer)?
                }
                Step::InClass { class, .. } => {
                    self.at += self.scanner.classes[*class]
                        .contains(&byte)
                        .then_some(1)
                        .ok_or(Exit::Defer)?;
                }
                Step::Run(run) => {
                    let goes_on = |byte: &&u8| match run {
                        Run::InClass(class, ranges) if ranges.is_empty() => {
                            self.scanner.classes[*class].contains(byte)
                        }
                        Run::InClass(_, ranges) => ranges
                            .iter()
                            .any(|[first, last]| (first..=last).contains(byte)),
                        Run::Until { stops, below } => *byte >= below && !stops.contains(byte),
                    };
                    self.at += rest.iter().take_while(goes_on).count();
                }
                Step::Branch {
                    arms, otherwise, ..
                } => {
                    let (_, arm) = arms
                        .iter()
                        .find(|(bytes, _)| bytes.contains(&byte))
                        .ok_or(*otherwise)?;
                    if let Some(jump) = self.follow(arm)? {
                        return Ok(Some(jump));
                    }
                }
                Step::AtLineStart(body) if rt::starts_line(self.bytes, self.at) => {
                    return self.follow(body);
                }
                Step::AtLineStart(_) => {}
                Step::Block(node, body) => {
                    match self.follow(body)?.expect("a block ends in a jump") {
                        Step::Break(target) if target == node => {}
                        jump => return Ok(Some(jump)),
                    }
                }
                Step::Loop(node, body) => loop {
                    match self.follow(body)?.expect("a loop ends in a jump") {
                        Step::Continue(target) if target == node => {}
                        jump => return Ok(Some(jump)),
                    }
                },
                Step::Break(_) | Step::Continue(_) => return Ok(Some(step)),
                Step::Return(exit) => return Err(*exit),
            }
        }
        Ok(None)
    }
}

/// How many tokens of `text` the matchers find themselves, and how many they defer. Every matcher is tried
/// at every token, since a parser does so on broken input.
fn check(grammar: &Grammar, lexer: &Lexer, scanner: &Scanner, text: &str) -> (usize, usize) {
    let mut start = 0;
    let mut found = 0;
    let mut deferred = 0;
    for (token, end) in tokens(grammar, lexer, text) {
        let first = text.as_bytes()[start];
        let keywords = &lexer.modes[0].keywords.words;
        let is_keyword = keywords.iter().any(|word| word.token == token);
        let (_, own) = scanner.modes[0]
            .iter()
            .find(|(bytes, _)| bytes.contains(&first))
            .unwrap();
        match (*own, scanner.access(token)) {
            (Start::Matcher(matcher), _) if grammar.tokens[token].is_skip => {
                assert!(
                    scanner
                        .skips
                        .iter()
                        .any(|skip| skip.matcher == matcher && skip.first_bytes.contains(&first))
                );
            }
            (Start::Token(whole), Access::Byte(byte)) => {
                assert_eq!((whole, byte, start + 1), (token, first, end))
            }
            (Start::Matcher(own), Access::Sole(matcher) | Access::Shared(matcher)) => {
                assert!(own == matcher && scanner.first_bytes([token]).contains(&first));
            }
            _ => panic!("the dispatch and the access disagree on {text:?}"),
        }
        let is_usual = |id| scanner.contexts.iter().all(|group| group.without != id);
        for (id, matcher) in scanner.matchers.entries().filter(|&(id, _)| is_usual(id)) {
            let mut cursor = Cursor {
                scanner,
                bytes: text.as_bytes(),
                at: start,
            };
            match cursor
                .follow(&matcher.steps)
                .err()
                .expect("a matcher returns")
            {
                Exit::Defer => {
                    deferred += usize::from(matches!(own, Start::Matcher(own) if *own == id))
                }
                Exit::KeywordOr(_) if is_keyword => assert_eq!(cursor.at, end, "{text:?}"),
                Exit::Token(scanned) | Exit::KeywordOr(scanned) => {
                    assert_eq!((scanned, cursor.at), (token, end), "{text:?}");
                    found += 1;
                }
            }
        }
        start = end;
    }
    (found, deferred)
}

fn plan(declarations: &str) -> Option<(Grammar, Lexer, Scanner)> {
    let (grammar, lexer, _) = compile(declarations);
    let scanner = Scanner::new(&grammar, lexer.as_ref()?);
    Some((grammar, lexer?, scanner))
}

#[test]
fn random_matchers_agree_with_the_tables() {
    let mut random = Random(2);
    let mut found = 0;
    for _ in 0..500 {
        let Some((grammar, lexer, scanner)) = plan(&random.declarations()) else {
            continue;
        };
        found += (0..60)
            .map(|_| check(&grammar, &lexer, &scanner, &random.text(16)).0)
            .sum::<usize>();
    }
    assert!(found > 5_000, "only {found} tokens");
}

#[test]
fn matchers_with_conditions_agree_with_the_tables() {
    let mut random = Random(3);
    let mut found = 0;
    for _ in 0..300 {
        let declarations = Naive::draw(&mut random, false).to_string();
        let (grammar, lexer, scanner) = plan(&declarations).unwrap();
        for _ in 0..4 {
            found += check(&grammar, &lexer, &scanner, &Naive::text(&mut random)).0;
        }
    }
    assert!(found > 5_000, "only {found} tokens");
}

#[test]
fn matchers_without_context_agree_with_the_tables() {
    let mut random = Random(4);
    let mut found = 0;
    for _ in 0..300 {
        let declarations = Naive::draw(&mut random, false).to_string();
        let (grammar, lexer, scanner) = plan(&declarations).unwrap();
        for text in (0..8).map(|_| Naive::text(&mut random)) {
            let wanted = tokens_in(&grammar, &lexer, &text, |_, _| false);
            for group in &scanner.contexts {
                let mut cursor = Cursor {
                    scanner: &scanner,
                    bytes: text.as_bytes(),
                    at: 0,
                };
                if let Err(Exit::Token(token)) =
                    cursor.follow(&scanner.matchers[group.without].steps)
                {
                    assert_eq!(
                        wanted.first(),
                        Some(&(token, cursor.at)),
                        "{text:?} in {declarations}"
                    );
                    found += 1;
                }
            }
        }
    }
    assert!(found > 200, "only {found} tokens");
}

#[test]
fn a_refused_token_needs_no_backing_up() {
    let (grammar, _, scanner) =
        plan(r#"token GREATER = ">"; #[contextual] token SHIFT = ">>";"#).unwrap();
    let mut cursor = Cursor {
        scanner: &scanner,
        bytes: b">>",
        at: 0,
    };
    let exit = cursor.follow(&scanner.matchers[scanner.contexts[0].without].steps);
    assert!(matches!(exit, Err(Exit::Token(token)) if grammar.tokens[token].name == "GREATER"));
    assert_eq!(cursor.at, 1);
}

#[test]
fn the_next_byte_settles_most_conditions() {
    let declarations = r#"skip " "; token INT = r"[0-9]+" !r"[a-z]"; token DOT = ".";
        token FLOAT = r"[0-9]+\." !"."; token BREAK = "\n" !r" *\."; skip "\n";"#;
    let (grammar, lexer, scanner) = plan(declarations).unwrap();
    assert_eq!(check(&grammar, &lexer, &scanner, "12 1.\n3\n."), (6, 0));
    assert_eq!(check(&grammar, &lexer, &scanner, "\n ."), (1, 1));
}

#[test]
fn line_anchors_need_no_tables() {
    let declarations =
        r##"skip r"[ \t]+" | r"(?m)^[ \t]*#[^\n]*"; token BREAK = "\n"; token HASH = "#";"##;
    let (grammar, lexer, scanner) = plan(declarations).unwrap();
    assert_eq!(check(&grammar, &lexer, &scanner, " # a\n  \n# b"), (3, 0));
}

#[test]
fn common_tokens_need_no_tables() {
    let declarations = r##"
        skip r"\s+"; skip r"/\*([^*]|\*+[^*/])*\*+/"; token SLASH = "/"; token ELLIPSIS = "...";
        token NAME = r"\p{XID_Start}\p{XID_Continue}*";
        token NUMBER = r"-?(0|[1-9](_?[0-9])*)(\.[0-9]+)?([eE][+-]?[0-9]+)?";
        token STRING = r#""([^"\\\x00-\x1F]|\\[^u]|\\u[0-9a-fA-F]{4})*""#;"##;
    let (grammar, lexer, scanner) = plan(declarations).unwrap();
    let text = r#"name/-1_0.5e+3.../* é **/"語\é\u00e9" 0"#;
    assert_eq!(check(&grammar, &lexer, &scanner, text), (8, 0));
    assert_eq!(check(&grammar, &lexer, &scanner, "naïve"), (0, 1));
}

#[test]
fn a_huge_matcher_defers_its_far_states() {
    let (grammar, lexer, scanner) = plan(r#"token A = r"[ab]{1,300}";"#).unwrap();
    assert_eq!(check(&grammar, &lexer, &scanner, &"a".repeat(400)), (1, 1));
}

#[test]
fn blanks_are_only_what_can_be_skipped_piecemeal() {
    let has_blanks = |declarations| plan(declarations).unwrap().2.blanks.is_some();
    assert!(has_blanks(r#"skip r"\s+"; skip r"//.*"; token A = "/";"#));
    assert!(has_blanks(r#"skip " "; token A = "a";"#));
    assert!(!has_blanks(r#"skip " "; token A = " a";"#));
    assert!(!has_blanks(r#"skip r" [ a]*"; token A = "a";"#));
    assert!(!has_blanks(r#"skip r"(  )+"; token A = "a";"#));
    assert!(!has_blanks(r#"token A = r" +";"#));
}

#[test]
fn only_an_endless_search_past_a_token_overshoots() {
    assert!(
        plan(r#"token A = r"a*b"; token B = "a";"#)
            .unwrap()
            .2
            .overshoots
    );
    assert!(
        !plan(r#"token A = r"'a*'"; token B = r"[0-9]+(\.[0-9]+)?";"#)
            .unwrap()
            .2
            .overshoots
    );
}

const NUMBERS_AND_OPERATORS: &str = r#"skip r" +"; token OPEN = "("; token LESS = "<"; token AT_MOST = "<=";
    token NUMBER = r"[0-9]+(\.[0-9]+)?(e[0-9]+)?";"#;

fn shown(declarations: &str) -> String {
    let (grammar, _, scanner) = plan(declarations).unwrap();
    scanner.display(&grammar).to_string()
}

#[test]
fn tokens_are_grouped_by_their_first_bytes() {
    expect_test::expect![[r#"
        mode main, fused
          [ ] starts skip
            branch
              on [ ]
                byte
              otherwise defer
            run of [ ]
            return skip
          [(] is OPEN
          [0-9] starts NUMBER
            branch
              on [0-9]
                byte
              otherwise defer
            block 3
              run of [0-9]
              branch
                on [.]
                  byte
                on [e]
                  byte
                  break 3
                otherwise return NUMBER
              branch
                on [0-9]
                  byte
                otherwise defer
              run of [0-9]
              branch
                on [e]
                  byte
                otherwise return NUMBER
              break 3
            branch
              on [0-9]
                byte
              otherwise defer
            run of [0-9]
            return NUMBER
          [<] starts AT_MOST LESS, short
            branch
              on [<]
                byte
              otherwise defer
            branch
              on [=]
                byte
              otherwise return LESS
            return AT_MOST
        blanks: run of [ ]
    "#]]
    .assert_eq(&shown(NUMBERS_AND_OPERATORS));
}

#[test]
fn cycles_are_loops_and_keywords_are_looked_up() {
    let declarations =
        r#"token IF = "if"; token NAME = r"[a-z]+"; token TEXT = r"'([^'\\]|\\[n'])*'";"#;
    expect_test::expect![[r#"
        mode main, fused
          [\'] starts TEXT
            branch
              on [\']
                byte
              otherwise defer
            loop 1
              run up to [\'\\]
              branch
                on [\']
                  byte
                  return TEXT
                on [\\]
                  byte
                otherwise defer
              one of [\'n]
              continue 1
          [a-z] starts IF NAME
            branch
              on [a-z]
                byte
              otherwise defer
            run of [a-z]
            return a keyword or NAME
    "#]]
    .assert_eq(&shown(declarations));
}

fn verify_broken(change: impl Fn(&mut Matcher)) {
    let (grammar, _, mut scanner) = plan(NUMBERS_AND_OPERATORS).unwrap();
    scanner.matchers.iter_mut().for_each(change);
    scanner.verify(&grammar);
}

#[test]
#[should_panic(expected = "a jump has no target")]
fn the_verifier_finds_a_break_outside_its_block() {
    verify_broken(|matcher| {
        let unwrapped = |step| match step {
            Step::Block(_, body) => body,
            step => vec![step],
        };
        matcher.steps = matcher.steps.drain(..).flat_map(unwrapped).collect();
    });
}

#[test]
#[should_panic(expected = "a token of another group")]
fn the_verifier_finds_a_foreign_token() {
    verify_broken(|matcher| matcher.tokens = TokenSet::default());
}

#[test]
#[should_panic(expected = "steps run off their end")]
fn the_verifier_finds_a_missing_return() {
    verify_broken(|matcher| matcher.steps.push(Step::Byte));
}
