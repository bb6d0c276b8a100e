//! Every fault of one token in a small program. The benchmark does the same on real files.

mod parser {
    ll1_runtime::include_parser!("recovery_table");
}

const BEFORE: &str = "let a = 1 ; print a + 2 ;";
const STATEMENTS: [&str; 3] = ["let b = ( a + 1 ) + \"text\" ;", "print ( ( b ) + 2 ) ;", "while b + 1 { print b ; }"];
const AFTER: &str = "print 3 ; let c = 4 ;";
const WORDS: [&str; 14] = ["let", "print", "while", "=", "+", ";", "(", ")", "{", "}", "x", "7", "\"s\"", "§"];

/// Each statement with a token deleted, inserted or replaced after its first.
fn damaged() -> impl Iterator<Item = String> {
    STATEMENTS.into_iter().flat_map(|statement| {
        let tokens: Vec<_> = statement.split(' ').collect();
        let edits = || WORDS.into_iter().flat_map(|word| [(0, word), (1, word)]).chain([(1, "")]);
        (1..tokens.len())
            .flat_map(move |at| edits().map(move |edit| (at, edit)))
            .map(move |(at, (skip, word))| [&tokens[..at], &[word], &tokens[at + skip..]].concat().join(" "))
    })
}

#[test]
fn one_fault_is_one_error_and_spares_its_neighbours() {
    let mut faults = Vec::new();
    for statement in damaged() {
        let text = format!("{BEFORE} {statement} {AFTER}");
        let (values, errors) = parser::recover_program(&text);
        let values = values.unwrap_or_default().join(",");
        if errors.len() > 1 || !values.starts_with("a=1,print a+2,") || !values.ends_with(",print 3,c=4") {
            faults.push(format!("{statement} gives {values} and {} errors", errors.len()));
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
    let text = (0..60_000).map(|_| *random.pick(&WORDS)).collect::<Vec<_>>().join(" ");
    let tree = parser::tree_program(&text);
    assert!(tree.root().leaves().map(|leaf| leaf.text()).collect::<String>() == text);
    let (values, errors) = parser::recover_program(&text);
    assert!(values.is_some() && errors.len() == tree.errors().len());
}
