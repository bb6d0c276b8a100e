//! The Rust inside a grammar means what it means outside.

mod from_file {
    ll1_macro::grammar!("tests/rust.ll1");
}

#[test]
fn a_file_holds_any_rust() {
    assert_eq!(from_file::parse_last("x", 0).unwrap(), char::MAX);
    assert_eq!(from_file::parse_pick("x", 0).unwrap().0(&1, &2), &2);
    assert!(matches!(from_file::parse_pair("x", 0), Ok((Err(1), 0))));
    assert_eq!(from_file::parse_identity("", 0).unwrap()(7), 7);
    assert_eq!(from_file::parse_quiet("x", 0).unwrap(), 2);
    assert_eq!(from_file::parse_sum("x", 2).unwrap(), 3);
}

mod patterns {
    pub const 零: u8 = 0;

    ll1_macro::grammar! {
        extern (u8, bool, u8) {
            SMALL: u8 = (number, true, _);
            LARGE: u8 = (数, false, crate::patterns::零);
        }
        pub pair: (u8, u8) = SMALL LARGE;
    }
}

#[test]
fn a_pattern_gives_its_variable() {
    let tokens = [(Ok::<_, ()>((1, true, 9)), 0..1), (Ok((2, false, 0)), 1..2)];
    assert_eq!(patterns::parse_pair(tokens).unwrap(), (1, 2));
}

macro_rules! lists {
    ($separator:literal, $value:expr, $ty:ty, $object:ty) => {
        ll1_macro::grammar! {
            pub any: usize = items:"x" ** $separator { items.len() };
            pub some: usize = items:"x" ++ $separator { items.len() };
            pub block: $ty = "(" number ")";
            #[recover(<$ty>::from(2_u8) * $value)]
            number: $ty = "x" "y" "z" { 3 * $value };
            pub object: &'static $object = "x" { &1 };
        }
    };
}

macro_rules! doubled {
    ($value:expr) => {
        lists!(",", 2 * $value - 2, i32, dyn std::fmt::Display + Sync);
    };
}

mod by_macro_rules {
    doubled!(3 - 1);
}

#[test]
fn separators_pass_through_macro_rules() {
    assert_eq!(by_macro_rules::parse_any("").unwrap(), 0);
    assert_eq!(by_macro_rules::parse_any("x,x").unwrap(), 2);
    assert_eq!(by_macro_rules::parse_some("x,x,x").unwrap(), 3);
    assert!(by_macro_rules::parse_some("xx,").is_err());
}

#[test]
fn fragments_stay_together() {
    assert_eq!(by_macro_rules::parse_block("(xyz)").unwrap(), 6);
    assert_eq!(by_macro_rules::recover_block("()").0, Some(4));
    assert_eq!(by_macro_rules::parse_object("x").unwrap().to_string(), "1");
}
