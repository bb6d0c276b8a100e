//! Every fault of one token in a small program. The benchmark does the same on real files.

mod parser {
    ll1_runtime::include_parser!("recovery_table");
}

mod separated {
    ll1_runtime::include_parser!("separators_table");
}

const BEFORE: &str = "let a = 1 ; print a + 2 ;";
const STATEMENTS: [&str; 3] = [
    "let b = ( a + 1 ) + \"text\" ;",
    "print ( ( b ) + 2 ) ;",
    "while b + 1 { print b ; }",
];
const AFTER: &str = "print 3 ; let c = 4 ;";
const WORDS: [&str; 14] = [
    "let", "print", "while", "=", "+", ";", "(", ")", "{", "}", "x", "7", "\"s\"", "§",
];

/// The text with a token deleted, inserted or replaced, in every way.
fn damaged(text: &str, words: &[&str]) -> Vec<String> {
    let tokens: Vec<_> = text.split(' ').collect();
    let edits = words
        .iter()
        .flat_map(|&word| [(0, word), (1, word)])
        .chain([(1, "")]);
    let everywhere = edits.flat_map(|edit| (0..tokens.len()).map(move |at| (at, edit)));
    everywhere
        .map(|(at, (skip, word))| {
            [&tokens[..at], &[word], &tokens[at + skip..]]
                .concat()
                .join(" ")
        })
        .collect()
}

#[test]
fn one_fault_is_one_error_and_spares_its_neighbours() {
    let mut faults = Vec::new();
    for statement in STATEMENTS
        .iter()
        .flat_map(|statement| damaged(statement, &WORDS))
    {
        let text = format!("{BEFORE} {statement} {AFTER}");
        let (values, errors) = parser::recover_program(&text);
        let values = values.unwrap_or_default().join(",");
        if errors.len() > 1
            || !values.starts_with("a=1,print a+2,")
            || !values.ends_with(",print 3,c=4")
        {
            faults.push(format!(
                "{statement} gives {values} and {} errors",
                errors.len()
            ));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn a_separator_outside_the_rule_spares_them_too() {
    let words = ["=", "+", ";", ",", "(", ")", "x", "7", "§"];
    let mut faults = Vec::new();
    for setting in damaged("b = f ( 1 ) + 2", &words) {
        let (values, errors) =
            separated::recover_settings(&format!("a = 1 ; {setting} ; c = 3 ; d = 4 ;"));
        if errors.len() > 1
            || !values
                .as_ref()
                .is_some_and(|all| all.starts_with("a=1 ") && all.ends_with(" c=3 d=4"))
        {
            faults.push(format!(
                "{setting} gives {values:?} and {} errors",
                errors.len()
            ));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn each_of_many_faults_is_an_error() {
    let text = "print 1 let a = ; print ( 2 ; let = 3 ; print 4 ; ".repeat(500);
    assert_eq!(parser::tree_program(&text).errors().len(), 4 * 500);
}

/// Long enough to use up the allowance for repairs.
#[test]
fn noise_ends_in_a_lossless_tree() {
    let mut random = ll1_tests::model::Random(0);
    let text = (0..60_000)
        .map(|_| *random.pick(&WORDS))
        .collect::<Vec<_>>()
        .join(" ");
    let tree = parser::tree_program(&text);
    assert!(
        tree.root()
            .leaves()
            .map(|leaf| leaf.text())
            .collect::<String>()
            == text
    );
    let (values, errors) = parser::recover_program(&text);
    assert!(values.is_some() && errors.len() == tree.errors().len());
}
