//! How far a typed word is from the one that was meant.

/// The costs of slips. Of two words that both fit, the cheaper is taken.
const SWAP: u8 = 1;
const DROPPED_OR_EXTRA: u8 = 2;
pub(crate) const WRONG_KEY: u8 = 3;

/// The cheapest way to type `word` for `keyword` with at most so many slips. Wrong case is free.
pub(crate) fn cost(word: &[u8], keyword: &[u8], slips: usize) -> Option<u8> {
    if word.len().abs_diff(keyword.len()) > slips {
        return None;
    }
    let pairs = word.iter().zip(keyword);
    let same = pairs.take_while(|(a, b)| a.eq_ignore_ascii_case(b)).count();
    let word = &word[same..];
    let keyword = &keyword[same..];
    if word.is_empty() && keyword.is_empty() {
        return Some(0);
    }
    let slips = slips.checked_sub(1)?;
    let after = |typed: usize, meant: usize, slip: u8| {
        Some(slip + cost(word.get(typed..)?, keyword.get(meant..)?, slips)?)
    };
    let is_swap = matches!(
        (word, keyword),
        (&[a, b, ..], &[c, d, ..]) if [a, b].eq_ignore_ascii_case(&[d, c])
    );
    let ways = [
        after(2, 2, SWAP).filter(|_| is_swap),
        after(0, 1, DROPPED_OR_EXTRA),
        after(1, 0, DROPPED_OR_EXTRA),
        after(1, 1, WRONG_KEY),
    ];
    ways.into_iter().flatten().min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_slip_has_its_cost() {
        let cases = [
            ("WHILE", Some(0)),
            ("whlie", Some(SWAP)),
            ("Hwile", Some(SWAP)),
            ("whil", Some(DROPPED_OR_EXTRA)),
            ("whille", Some(DROPPED_OR_EXTRA)),
            ("whale", Some(WRONG_KEY)),
            ("whael", None),
            ("whi", None),
        ];
        for (word, wanted) in cases {
            assert_eq!(cost(word.as_bytes(), b"while", 1), wanted, "{word}");
        }
        assert_eq!(cost(b"fucntoin", b"function", 2), Some(2 * SWAP));
    }
}
