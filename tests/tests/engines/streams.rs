//! What streams give. `cases.rs` holds them against whole inputs, for every kind of grammar.

use ll1_runtime::ErrorKind;
use ll1_tests::model::Random;
use ll1_tests::streamer;
use ll1_tests::streams::{Streamer, however_cut};

macro_rules! parsers {
    ($($module:ident $stem:literal)*) => { $(mod $module { ll1_runtime::include_parser!($stem); })* };
}

parsers!(
    records "records_descent" records_table "records_table"
    entries "entries_descent" entries_table "entries_table"
    blocks "blocks_descent" blocks_table "blocks_table"
    long "long_records_descent" long_table "long_records_table"
);

macro_rules! both {
    ($descent:ident, $table:ident, $stream:ident) => {
        [
            streamer!($descent::ll1::$stream, []),
            streamer!($table::ll1::$stream, []),
        ]
    };
}

const SETTING: [Streamer; 2] = both!(records, records_table, stream_setting);
const OPEN: [Streamer; 2] = both!(records, records_table, stream_open);
const PAIR: [Streamer; 2] = both!(records, records_table, stream_pair);
const BYTE: [Streamer; 2] = both!(records, records_table, stream_byte);
const JSON: [Streamer; 2] = both!(records, records_table, stream_json);
const LINE: [Streamer; 2] = both!(entries, entries_table, stream_line);
const ENTRY: [Streamer; 2] = both!(entries, entries_table, stream_entry);
const STATEMENT: [Streamer; 2] = both!(blocks, blocks_table, stream_statement);

/// Each value, and for each error `!` with its line and column.
#[track_caller]
fn outline(streamers: [Streamer; 2], bytes: impl AsRef<[u8]>) -> String {
    let streamed = however_cut(streamers, bytes.as_ref(), None, &mut Random(1));
    let word = |result: Result<String, String>| match result {
        Ok(value) => value.replace(['"', ' '], ""),
        Err(error) => format!("!{}", error.split_once(": ").unwrap().0),
    };
    let results = streamed.unwrap_or_else(|fault| panic!("{fault}")).results;
    results.into_iter().map(word).collect::<Vec<_>>().join(" ")
}

#[test]
fn records_follow_one_another() {
    assert_eq!(
        outline(SETTING, "\u{feff}a = 1; /* ; */ é = [2,\n3];# end"),
        "(a,3) (é,18)"
    );
    assert_eq!(outline(OPEN, "a = 1 + 2 b = 3\n+ 4\nc = 5"), "a b c");
    assert_eq!(outline(JSON, r#"12 345{"a":[]}"x""#), "2 3 8 3");
    assert_eq!(
        outline(STATEMENT, "a:\n b\n c:\n  d\nelse:\n e\n\nf(\ng)\nh"),
        "a f h"
    );
    assert_eq!(outline(SETTING, " /* */ "), "");
}

#[test]
fn a_record_comes_as_soon_as_it_is_certain() {
    let mut stream = records::ll1::stream_setting();
    for (piece, key) in [
        ("a = 12", None),
        ("3;", Some("a")),
        ("b = \"x", None),
        ("\" ;/*", Some("b")),
    ] {
        stream.push(piece);
        assert_eq!(stream.next().map(|record| record.unwrap().0), key);
    }
    stream.push("*/ c = = 1;");
    assert!(stream.next().unwrap().is_err());

    let mut stream = records::ll1::stream_open();
    for (piece, key) in [("a = 1\n", None), ("b", None), (" ", Some("a"))] {
        stream.push(piece);
        assert_eq!(stream.next().map(Result::unwrap), key);
    }
}

#[test]
fn a_stream_goes_to_another_thread_within_a_record() {
    let mut stream = records::ll1::stream_open();
    stream.push("a = 1");
    assert!(stream.next().is_none());
    let finish = move || {
        stream.finish();
        stream.next().unwrap().unwrap().to_owned()
    };
    assert_eq!(std::thread::spawn(finish).join().unwrap(), "a");
}

#[test]
fn a_broken_record_is_one_error() {
    for (streamers, text, wanted) in [
        (SETTING, "a = = 1; b = 2;", "!1:5 (b,9)"),
        (
            SETTING,
            "a = = 1; = 2; c = ;\n5;\nd = 1;",
            "!1:5 !1:10 !1:19 !2:1 (d,23)",
        ),
        (SETTING, "a = = \"; x = 1;\"; b = 2;", "!1:5 (b,18)"),
        (SETTING, "a = 1\nb = 2;", "!2:1 (b,6)"),
        (SETTING, "a = [1,,\n  x,\n2];\nb = 2;", "!1:8 (b,18)"),
        (SETTING, "a = \"x;\nb = 2;\nc = 3;", "!1:5 (b,8) (c,15)"),
        (SETTING, "a = \"x;\nb = \"y\";\nc = 3;", "!2:6 (b,8) (c,17)"),
        (SETTING, "/* a\nb = 2;", "!1:1 (b,5)"),
        (SETTING, "a = 1;\rb = ;\r\nc =", "(a,0) !2:5 !3:4"),
        (OPEN, "a = 1 2\nb = 2", "!1:7 b"),
        (BYTE, "1; 256;\n3;", "1 !1:4 3"),
        (
            JSON,
            "{\"a\" 1} [2]\n[1,\n{}\n[3]\n?\n?\n4",
            "!1:6 3 !4:1 2 3 !5:1 !6:1 1",
        ),
        (JSON, "{\n  \"a\" 1,\n  \"b\": 2\n}\n[]", "!2:7 2"),
        (
            STATEMENT,
            "a b:\n c\nelse:\n d\ne\nf:\n g g\n h\ni(\nj\n",
            "!1:3 e !7:4 !11:1 j",
        ),
        (
            ENTRY,
            "10:00 [a \"x\"\n\tat f\n10:01 [a] \"x\"\n\tat g\n",
            "!1:10 (10:01,1)",
        ),
    ] {
        assert_eq!(outline(streamers, text), wanted, "{text:?}");
    }
}

#[test]
fn a_line_that_is_cut_off_anywhere_costs_only_itself() {
    for (streamers, line, value) in [
        (LINE, "10:00 [info] \"a b\"", "10:00"),
        (ENTRY, "10:00 [info] \"a b\"", "(10:00,0)"),
        (JSON, r#"{"a": [1, "x"], "b": {"c": 2}}"#, "30"),
    ] {
        for cut in 1..line.len() {
            let text = format!("{line}\n{}\n{line}\n{line}\n", &line[..cut]);
            let found = outline(streamers, &text);
            let words: Vec<_> = found
                .split(' ')
                .map(|it| if it.starts_with('!') { "!" } else { it })
                .collect();
            assert_eq!(words, [value, "!", value, value], "{text}");
        }
    }
}

#[test]
fn bytes_that_are_not_utf8_spoil_one_record_and_shift_nothing() {
    assert_eq!(outline(SETTING, b"a = \"\xff\xfe\"; b = 1;"), "!1:6 (b,10)");
    assert_eq!(
        outline(SETTING, b"a\xe9 = 1; b = 1;\xc3"),
        "!1:2 (b,8) !1:15"
    );
    assert_eq!(outline(SETTING, b"# \xe9\xe9\nb = 1;"), "!1:3 (b,5)");
    assert_eq!(outline(PAIR, b"a = caf\xe9\nb = c"), "!1:8 (b,c)");
}

#[test]
fn records_are_found_again_after_noise() {
    for seed in ll1_tests::seeds::chosen(30) {
        let mut random = Random(seed);
        let mut bytes: Vec<u8> = (0..200)
            .map(|_| *random.pick(b"a=;1\"[]{},:/*<A \n\n\xc3\xa9\xff"))
            .collect();
        bytes.extend(b"\nx = 1;\ny = 1;\n");
        let found = outline(SETTING, &bytes);
        let end = format!("(x,{}) (y,{})", bytes.len() - 14, bytes.len() - 7);
        assert!(found.ends_with(&end), "{found}\n{}", bytes.escape_ascii());
    }
}

#[test]
fn an_error_has_its_place_in_the_stream_and_its_line() {
    let mut stream = records::ll1::stream_setting();
    for _ in 0..50 {
        stream.push("é = 1;\r\n".repeat(1000));
        while let Some(record) = stream.next() {
            record.unwrap();
        }
    }
    stream.push("a = 1; b = [1 2];\n");
    assert_eq!(stream.next().unwrap().unwrap(), ("a", 450_000));
    let error = stream.next().unwrap().unwrap_err();
    drop(stream);
    assert_eq!(
        (error.line(), error.column(), error.span().start),
        (50_001, 15, 450_014)
    );
    let picture = error.render("settings", "");
    assert!(
        picture.contains("50001 | a = 1; b = [1 2];\n      |               ^"),
        "{picture}"
    );
}

#[test]
fn a_record_past_the_limit_is_an_error() {
    let long = format!(
        "a = [{}1]; b = 1;\nc = \"x;\n{}",
        "1,".repeat(100),
        "d = 1;\n".repeat(30)
    );
    for size in [1, 7, 1000] {
        let mut stream = records::ll1::stream_setting();
        stream.set_limit(100);
        let mut found = String::new();
        for piece in long.as_bytes().chunks(size) {
            stream.push(piece);
            while let Some(record) = stream.next() {
                found += record.map_or_else(
                    |error| {
                        if matches!(error.kind(), ErrorKind::TooLarge) {
                            "!"
                        } else {
                            "?"
                        }
                    },
                    |it| it.0,
                );
            }
        }
        assert_eq!(found, format!("!b!{}", "d".repeat(30)));
    }
}

#[test]
fn a_reader_is_read_to_its_end() {
    let text = "a = 1;\n".repeat(20_000) + "b = 2";
    let mut reader = text.as_bytes();
    let mut stream = records::ll1::stream_setting();
    let mut counts = [0, 0];
    while !stream.is_finished() {
        stream.read_from(&mut reader).unwrap();
        while let Some(record) = stream.next() {
            counts[usize::from(record.is_err())] += 1;
        }
    }
    assert_eq!(counts, [20_000, 1]);
    assert_eq!(stream.read_from(&mut reader).unwrap(), 0);
    assert!(stream.next().is_none());
}

/// Each of these would take hours if it were quadratic.
#[test]
fn long_records_arrive_a_byte_at_a_time() {
    let long = |piece: &str| piece.repeat(150_000 / piece.len());
    for value in [
        format!("[{}1]", long("1,")),
        format!("\"{}\"", long("é;")),
        long("1"),
        format!("<<END {}END", long("EN\n")),
        format!("/*{}*/ 1", long("* ")),
        format!("{}1", long(" ")),
    ] {
        let mut stream = records::ll1::stream_setting();
        for byte in format!("a = {value}").bytes() {
            stream.push([byte]);
            assert!(stream.next().is_none());
        }
        stream.push(";");
        assert_eq!(stream.next().unwrap().unwrap(), ("a", 0));
    }
}

/// A search that is cut off goes on from its mark. `benches` times these at full length.
#[test]
fn long_records_are_read_alike_however_they_are_cut() {
    for (name, text) in ll1_tests::long_records::of_about(600) {
        let found = outline(both!(long, long_table, stream_statement), text + "z = z\n");
        let wanted = if name.starts_with("broken") {
            "!"
        } else {
            "()"
        };
        assert!(
            found.starts_with(wanted) && found.ends_with(" ()"),
            "{name}: {found}"
        );
    }
}

mod dialects {
    ll1_macro::grammar! {
        pub flag terse;
        skip " ";
        skip BREAK = "\n";
        token NAME = r"[a-z]+";
        #[when(terse)] token "!";
        pub call: &'input str = name:NAME (!BREAK NAME)* end { name };
        end = ";" | "!" | #[when(terse)] &(BREAK | EOF) | #[mistake("end it with `;`")] ".";
    }
}

#[test]
fn flags_gaps_and_mistakes_hold() {
    let outline = |terse, size| {
        let mut stream = dialects::ll1::stream_call(dialects::ll1::Flags { terse });
        let mut found = Vec::new();
        for piece in b"a x; b x\nc! d. e;\nf;".chunks(size) {
            stream.push(piece);
            while let Some(call) = stream.next() {
                found.push(call.map_or_else(
                    |error| format!("{:?}@{}", error.kind(), error.span().start),
                    str::to_owned,
                ));
            }
        }
        found.join(" ")
    };
    for size in [1, 4, 100] {
        assert_eq!(outline(true, size), "a b c Mistake@13 e f");
        assert_eq!(
            outline(false, size),
            "a UnexpectedToken@9 InvalidToken@10 f"
        );
    }
}
