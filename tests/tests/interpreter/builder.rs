//! The build helper, without Cargo around it.

use std::fs::{self, File};
use std::time::SystemTime;

use ll1_gen::{Backend, BuildError, Builder};
use ll1_tests::command::Folder;

#[test]
fn a_parser_is_written_only_when_it_changes() {
    let folder = Folder::create();
    let build = |grammar| {
        Builder::new(folder.write("my list.ll1", grammar))
            .out_dir(folder.path().join("out"))
            .try_build()
    };
    let path = build("pub a = \"x\";").unwrap();
    assert_eq!(path, folder.path().join("out/my list.rs"));
    File::options()
        .write(true)
        .open(&path)
        .unwrap()
        .set_modified(SystemTime::UNIX_EPOCH)
        .unwrap();
    let is_untouched =
        || fs::metadata(&path).unwrap().modified().unwrap() == SystemTime::UNIX_EPOCH;

    build("\u{feff}pub a =\r\n\t\"x\"; // The same.").unwrap();
    assert!(is_untouched());
    let Err(BuildError::Grammar(errors)) = build("pub a = b\n    c;") else {
        panic!("it should be refused")
    };
    assert!(
        errors.contains("1 | pub a = b") && errors.contains("2 |     c;"),
        "{errors}"
    );
    assert!(is_untouched());
    build("pub a = \"y\";").unwrap();
    assert!(!is_untouched());
    assert_eq!(fs::read_dir(folder.path().join("out")).unwrap().count(), 1);
}

#[test]
fn options_overrule_the_grammar() {
    let folder = Folder::create();
    let rules = "pub a = a \"x\" | \"y\";";
    let builder = |attribute: &str| {
        Builder::new(folder.write("a.ll1", format!("{attribute} {rules}"))).out_dir(folder.path())
    };
    let source = |builder: Builder| fs::read_to_string(builder.try_build().unwrap()).unwrap();
    let descent = source(builder(""));
    let table = source(builder("#![backend(table)]"));
    assert!(descent != table);
    assert!(source(builder("#![backend(table)]").backend(Backend::Descent)) == descent);
    assert!(source(builder("").backend(Backend::Table)) == table);
    assert!(matches!(
        builder("").strict(true).try_build(),
        Err(BuildError::Grammar(_))
    ));
}

#[test]
fn a_folder_that_cannot_be_made_is_an_error() {
    let folder = Folder::create();
    let grammar = folder.write("a.ll1", "pub a = \"x\";");
    assert!(matches!(
        Builder::new(&grammar).out_dir(&grammar).try_build(),
        Err(BuildError::Write(..))
    ));
}

#[test]
fn two_grammars_cannot_share_a_parser_file() {
    let [a, b, out] = [(); 3].map(|()| Folder::create());
    let first = a.write("g.ll1", "pub a = \"x\";");
    let second = b.write("g.ll1", "pub b = \"y\";");
    let builder = |grammar: &str| Builder::new(grammar).out_dir(out.path());
    let path = builder(&first).try_build().unwrap();
    let message = builder(&second).try_build().unwrap_err().to_string();
    assert!(
        message.contains(&first) && message.contains(&second),
        "{message}"
    );
    assert!(fs::read_to_string(path).unwrap().contains("fn parse_a"));

    builder(&second).name("other").try_build().unwrap();
    assert!(matches!(
        builder(&first).name("./other").try_build(),
        Err(BuildError::SameName { .. })
    ));
    builder(&first.replace("g.ll1", "./g.ll1"))
        .try_build()
        .unwrap();
}
