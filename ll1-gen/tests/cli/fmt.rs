//! `ll1 fmt`

use std::fs;
use std::path::Path;

use expect_test::expect;
use ll1_gen::cli::run;

use crate::support::{Folder, assert_fails, ll1};

/// Also checks that a second run changes nothing.
#[track_caller]
fn formatted(text: &str) -> String {
    let once = run(&["fmt", "-"], text.as_bytes());
    assert_eq!(once.status, 0, "{}\n{text}", once.stderr);
    let twice = run(&["fmt", "-"], once.stdout.as_bytes());
    assert_eq!(once.stdout, twice.stdout, "not idempotent on:\n{text}");
    once.stdout
}

#[test]
fn each_kind_of_item_gets_the_style() {
    let text = r#"

        # ! [ max_depth ( 9 ) ] use  a :: { b,c } ; error  Box < E > ;param  env : & mut Env ;
        #[nested]
        skip"/*".."*/";layout A B C except"(".."]","[".."]";



        #[label("x")] #[recover( f( 1 ) )] pub list < T , U > :Vec< T >=mut x : @ T**"," ( a,b ) : ( T|U ) ? {x};
        e=#[left(1)]e"+"e|pair < ( a b ) , c > * *| ;
        f = | #[prec(1)] "-" f #[left(2)] | f "*" f;
        token=;
        sign="+"{1}|"-"{-1};pair=a b{1}|{0};
        extern  Tok<'a>{"+"=Tok::Plus;#[label("n")]
        N:i64=Tok::N( n )};
    "#;
    expect![[r##"
        #![max_depth(9)]
        use a :: { b,c };
        error Box < E >;
        param env: & mut Env;
        #[nested] skip "/*" .. "*/";
        layout A B C except "(" .. "]", "[" .. "]";

        #[label("x")]
        #[recover(f( 1 ))]
        pub list<T, U>: Vec< T > = mut x:@T ** "," ( a,b ):(T | U)? {x};
        e
            = #[left(1)] e "+" e
            | pair<(a b), c>* *
            | ;
        f =
            | #[prec(1)] "-" f
            #[left(2)] | f "*" f;
        token = ;
        sign = "+" {1} | "-" {-1};
        pair
            = a b {1}
            | {0};
        extern Tok<'a> {
            "+" = Tok::Plus;
            #[label("n")] N: i64 = Tok::N( n )
        };
    "##]]
    .assert_eq(&formatted(text));
}

#[test]
fn patterns_get_the_style() {
    let text = r#"fragment  D=r"[0-9]"+;token F=D"."D|(D".")! r"[.a-z]";#[contextual]
        token">>",">=";token H="<"..D & "x";pub a=#[node(A)]F;"#;
    expect![[r##"
        fragment D = r"[0-9]"+;
        token F = D "." D | (D ".") !r"[.a-z]";
        #[contextual] token ">>", ">=";
        token H = "<" .. D &"x";
        pub a = #[node(A)] F;
    "##]]
    .assert_eq(&formatted(text));
}

#[test]
fn long_lines_are_broken() {
    let long = "a_name_that_is_thirty_wide_____";
    let text = "words = L | L | L | L | L; pairs = L L | L L | L; run = L L L L L { f(L, L) };
        groups = L x:(L L | L L | (L L L L))* L | L;"
        .replace('L', long);
    expect![[r#"
        words
            = L | L | L
            | L | L;
        pairs
            = L L
            | L L
            | L;
        run
            = L L L
                L L
                { f(L, L) };
        groups
            = L
                x:( L L
                  | L L
                  | ( L L L
                        L
                    )
                  )* L
            | L;
    "#]]
    .assert_eq(&formatted(&text).replace(long, "L"));
}

#[test]
fn comments_and_rust_stay_as_typed() {
    let text = "#!/usr/bin/env ll1\n  // top  \n\n\na = b   // why\n // next\n | /*in*/c\n; // end\n\
        b = \"b\"; /// About c.\nc = \"c\" {\n   one( ) ; // two\n};\nd\n= \"d\" {\n\t\t1\n\t};\n/* last */";
    let expected = "#!/usr/bin/env ll1\n// top  \n\na\n    = b // why\n    // next\n    | /*in*/ c; // end\n\
        b = \"b\";\n/// About c.\nc = \"c\" {\n   one( ) ; // two\n};\nd\n    = \"d\" {\n\t\t1\n\t};\n/* last */\n";
    assert_eq!(formatted(text), expected);
    assert_eq!(formatted(" \n\n"), "");
}

/// The grammars of the examples and of the cases, by name.
fn corpus() -> Vec<(String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let examples = ["json", "tiny", "lua", "python", "graphql"];
    let examples = examples.map(|name| root.join(format!("examples/{name}/src/{name}.ll1")));
    let cases = fs::read_dir(root.join("tests/cases")).unwrap();
    let cases = cases.map(|it| it.unwrap().path());
    let paths = cases.filter(|path| path.extension().is_some_and(|it| it == "ll1"));
    let read = |path: std::path::PathBuf| {
        let text = fs::read_to_string(&path).unwrap();
        (path.display().to_string(), text)
    };
    paths.chain(examples).map(read).collect()
}

/// Puts `filler` at each space outside strings, comments and braces where it gives one.
fn respaced(text: &str, mut filler: impl FnMut() -> Option<String>) -> String {
    let mut depth = 0;
    let mut out = String::new();
    for line in text.split_inclusive('\n') {
        // Only simple lines are touched, so that this needs no tokenizer.
        let is_simple = !["r\"", "r#\"", "//", "/*", "\\", "'", "[:"]
            .iter()
            .any(|it| line.contains(it))
            && line.matches('"').count() % 2 == 0
            && (line.trim_end().ends_with(';') || line.starts_with("    | \""));
        let mut is_quoted = false;
        for c in line.chars() {
            is_quoted ^= is_simple && c == '"';
            depth += i32::from(is_simple && !is_quoted && c == '{');
            depth -= i32::from(is_simple && !is_quoted && c == '}' && depth > 0);
            let is_gap = is_simple && !is_quoted && depth == 0 && c == ' ';
            out.push_str(&is_gap.then(&mut filler).flatten().unwrap_or(c.into()));
        }
    }
    out
}

#[test]
fn comments_anywhere_change_nothing_but_blanks() {
    let fillers = [" /* a */ ", " // b\n", "\n/* c */ ", "\n\n// d\n\n", "\n"];
    let mut seed = 1_usize;
    for (name, text) in corpus() {
        for rarity in [5, 40] {
            let commented = respaced(&text, || {
                seed = seed.wrapping_mul(1_103_515_245).wrapping_add(12_345);
                fillers.get((seed >> 16) % rarity).map(|it| it.to_string())
            });
            let without_blanks = |text: &str| text.split_whitespace().collect::<String>();
            let result = without_blanks(&formatted(&commented));
            assert!(result == without_blanks(&commented), "{name}");
        }
    }
}

#[test]
fn the_parser_stays_the_same() {
    // Generated code names the line of each action.
    let code = |text: &str| {
        let code = ll1(text).output("generate --backend table", "");
        let lines = code.lines().map(|line| line.split("// g.ll1:").next());
        lines.flatten().collect::<Vec<_>>().join("\n")
    };
    for (name, text) in corpus().iter().filter(|(_, text)| text.len() < 1_000) {
        assert!(code(text) == code(&formatted(text)), "{name}");
    }
}

#[test]
fn the_style_does_not_depend_on_where_lines_were_broken() {
    let python = corpus().into_iter().find(|it| it.0.ends_with("python.ll1"));
    let text = python.unwrap().1;
    let text = &text[text.find("// Expressions").unwrap()..];
    let broken = text.replace(" | ", "\n|\t").replace(" = ", "\n  =\n");
    let broken = broken.replace("\n   \n", "\n");
    assert_eq!(formatted(&broken), formatted(text));
}

#[test]
fn files_keep_their_encoding_and_their_line_breaks() {
    let utf16 =
        |text: &str| -> Vec<u8> { text.encode_utf16().flat_map(u16::to_be_bytes).collect() };
    let utf8 = |text: &str| text.as_bytes().to_vec();
    for encode in [utf8, utf16] {
        let grammar = ll1(encode("\u{feff}a=\"é\";\r\nb=a;"));
        grammar.output("fmt", "");
        let expected = encode("\u{feff}a = \"é\";\r\nb = a;\r\n");
        assert_eq!(fs::read(&grammar.path).unwrap(), expected);
    }
}

#[test]
fn check_and_errors_leave_files_alone() {
    let folder = Folder::new();
    let broken = folder.write("broken.ll1", "a  =  ( b;");
    let untidy = folder.write("untidy.ll1", "include \"absent.ll1\";\na=undefined;");
    let outcome = run(&["fmt", "--check", &untidy], b"");
    assert_fails(&outcome, 1, "untidy.ll1 is not formatted, from line 2 on");
    assert!(fs::read_to_string(&untidy).unwrap().contains("a=undefined"));

    assert_fails(&run(&["fmt", &broken, &untidy], b""), 1, "broken.ll1:1:10");
    assert_eq!(fs::read_to_string(&broken).unwrap(), "a  =  ( b;");
    assert_eq!(run(&["fmt", "--check", &untidy], b"").status, 0);

    assert_fails(&run(&["fmt", &folder.path("no.ll1")], b""), 2, "no.ll1");
    let textbook = folder.write("g.bnf", "S -> a");
    assert_fails(&run(&["fmt", &textbook], b""), 2, "textbook notation");
}
