//! The loops that a DFA state with an edge to itself turns into.

/// The byte at `at`, or at the end of the input 0xFF, which UTF-8 never holds.
#[inline(always)]
pub fn byte_at(bytes: &[u8], at: usize) -> u8 {
    if at < bytes.len() { bytes[at] } else { 0xFF }
}

/// Whether the byte has the bit `class` in `table`.
#[inline(always)]
pub fn is_in_class(byte: u8, table: &[u8; 256], class: u8) -> bool {
    table[byte as usize] & class != 0
}

/// Whether `text` stands at `at`.
#[inline(always)]
pub fn has_text<const N: usize>(bytes: &[u8], at: usize, text: &[u8; N]) -> bool {
    chunk_at(bytes, at) == Some(text)
}

#[inline(always)]
pub(super) fn chunk_at<const N: usize>(bytes: &[u8], at: usize) -> Option<&[u8; N]> {
    bytes.get(at..at.wrapping_add(N))?.first_chunk()
}

/// The end of the run of bytes that have the bit `class` in `table`. Any `ranges` hold the same bytes.
///
/// Even for a short name vectors win, since a loop over bytes ends at a branch that cannot be predicted.
#[inline(always)]
pub fn run_in_class<const N: usize>(
    bytes: &[u8],
    mut at: usize,
    table: &[u8; 256],
    class: u8,
    ranges: [[u8; 2]; N],
) -> usize {
    // Most numbers are short, and alike in one input. There the processor guesses the end sooner than a vector finds it.
    if matches!(ranges[..], [[b'0', b'9']])
        && let Some(first) = chunk_at::<3>(bytes, at)
    {
        match first.iter().position(|byte| !byte.is_ascii_digit()) {
            Some(offset) => return at + offset,
            None => at += first.len(),
        }
    }
    while let Some(chunk) = chunk_at(bytes, at) {
        match if N > 0 {
            find_other(chunk, ranges, table, class)
        } else {
            find_other_portably(chunk, ranges, table, class)
        } {
            Some(offset) => return at + offset,
            None => at += chunk.len(),
        }
    }
    last_run_in_class(bytes, at, table, class)
}

#[cold]
fn last_run_in_class(bytes: &[u8], mut at: usize, table: &[u8; 256], class: u8) -> usize {
    while at < bytes.len() && table[usize::from(bytes[at])] & class != 0 {
        at += 1;
    }
    at
}

/// The end of the run of spaces.
#[inline(always)]
pub(crate) fn run_of_spaces(bytes: &[u8], at: usize) -> usize {
    static IS_SPACE: [u8; 256] = {
        let mut table = [0; 256];
        table[b' ' as usize] = 1;
        table
    };
    run_in_class(bytes, at, &IS_SPACE, 1, [*b"  "])
}

/// The offset of the first byte that is one of `stops` or less than `below`, else the end of the input.
#[inline(always)]
pub fn run_until<const N: usize>(bytes: &[u8], mut at: usize, stops: [u8; N], below: u8) -> usize {
    while let Some(chunk) = chunk_at(bytes, at) {
        match find_stop(chunk, stops, below) {
            Some(offset) => return at + offset,
            None => at += chunk.len(),
        }
    }
    last_run_until(bytes, at, &stops, below)
}

#[cold]
fn last_run_until(bytes: &[u8], mut at: usize, stops: &[u8], below: u8) -> usize {
    while at < bytes.len() && bytes[at] >= below && stops.iter().all(|&stop| stop != bytes[at]) {
        at += 1;
    }
    at
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[allow(unsafe_code)]
#[inline(always)]
fn find_stop<const N: usize>(chunk: &[u8; 16], stops: [u8; N], below: u8) -> Option<usize> {
    use core::arch::x86_64::*;
    // SAFETY: SSE2 is enabled for this build, and the unaligned load reads exactly the 16 bytes of `chunk`.
    let mask = unsafe {
        let bytes = _mm_loadu_si128(chunk.as_ptr().cast());
        let mut hits = match below.checked_sub(1) {
            Some(last) => _mm_cmpeq_epi8(
                _mm_min_epu8(bytes, _mm_set1_epi8(last.cast_signed())),
                bytes,
            ),
            None => _mm_setzero_si128(),
        };
        for stop in stops {
            hits = _mm_or_si128(
                hits,
                _mm_cmpeq_epi8(bytes, _mm_set1_epi8(stop.cast_signed())),
            );
        }
        _mm_movemask_epi8(hits)
    };
    (mask != 0).then(|| mask.trailing_zeros() as usize)
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[allow(unsafe_code)]
#[inline(always)]
fn find_other<const N: usize>(
    chunk: &[u8; 16],
    ranges: [[u8; 2]; N],
    _: &[u8; 256],
    _: u8,
) -> Option<usize> {
    use core::arch::x86_64::*;
    // SAFETY: as in `find_stop`.
    let mask = unsafe {
        let bytes = _mm_loadu_si128(chunk.as_ptr().cast());
        let all = |byte: u8| _mm_set1_epi8(byte.cast_signed());
        let mut misses = all(0xFF);
        for [first, last] in ranges {
            // SSE2 compares only signed bytes, so the range is moved to their low end.
            let moved = _mm_add_epi8(bytes, all(128_u8.wrapping_sub(first)));
            misses = _mm_and_si128(misses, _mm_cmpgt_epi8(moved, all((last - first) ^ 128)));
        }
        _mm_movemask_epi8(misses)
    };
    (mask != 0).then(|| mask.trailing_zeros() as usize)
}

#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
use {find_other_portably as find_other, find_stop_portably as find_stop};

#[inline(always)]
fn find_other_portably<const N: usize>(
    chunk: &[u8; 16],
    _: [[u8; 2]; N],
    table: &[u8; 256],
    class: u8,
) -> Option<usize> {
    chunk
        .iter()
        .position(|&byte| table[usize::from(byte)] & class == 0)
}

#[cfg(any(test, not(all(target_arch = "x86_64", target_feature = "sse2"))))]
#[inline(always)]
fn find_stop_portably<const N: usize>(
    chunk: &[u8; 16],
    stops: [u8; N],
    below: u8,
) -> Option<usize> {
    // Without an early exit the compiler can use whatever vectors the target has.
    let hits = chunk.map(|byte| {
        u8::from(
            stops
                .iter()
                .fold(byte < below, |hit, &stop| hit | (byte == stop)),
        )
    });
    let mask = u128::from_le_bytes(hits);
    (mask != 0).then(|| mask.trailing_zeros() as usize / 8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn vectors_and_the_fallback_find_every_byte_in_every_lane() {
        for below in [0, 1, 0x20] {
            for (lane, byte) in (0..16).flat_map(|lane| (0..=255).map(move |byte| (lane, byte))) {
                let mut chunk = [0xC3; 16];
                chunk[lane] = byte;
                let expected = (byte < below || byte == b'"' || byte == b'\\').then_some(lane);
                assert_eq!(find_stop(&chunk, *b"\"\\", below), expected);
                assert_eq!(find_stop_portably(&chunk, *b"\"\\", below), expected);
            }
        }
    }

    #[test]
    fn vectors_and_the_fallback_know_every_range() {
        for (first, last) in
            (0..=0xF4).flat_map(|first| (first..=0xF4).step_by(7).map(move |last| (first, last)))
        {
            let ranges = [[first, last], *b"__"];
            let table = core::array::from_fn(|byte| {
                u8::from((first..=last).contains(&(byte as u8)) || byte as u8 == b'_')
            });
            for byte in [
                0,
                first.wrapping_sub(1),
                first,
                last,
                last + 1,
                0x7F,
                0x80,
                0xFF,
            ] {
                let mut chunk = [b'_'; 16];
                let lane = usize::from(first % 16);
                chunk[lane] = byte;
                let expected = (table[usize::from(byte)] == 0).then_some(lane);
                assert_eq!(find_other(&chunk, ranges, &table, 1), expected);
                assert_eq!(find_other_portably(&chunk, ranges, &table, 1), expected);
            }
        }
    }

    #[test]
    fn runs_end_at_the_stop_or_the_end_for_every_length() {
        let mut table = [0; 256];
        table[usize::from(b'a')] = 2;
        for length in 0..40 {
            for tail in ["", "b", "baaaaaaaaaaaaaaaaaaaa"] {
                let text = alloc::format!("b{}{tail}", "a".repeat(length));
                assert_eq!(run_in_class(text.as_bytes(), 1, &table, 2, []), 1 + length);
                assert_eq!(
                    run_in_class(text.as_bytes(), 1, &table, 2, [*b"aa"]),
                    1 + length
                );
                assert_eq!(run_until(text.as_bytes(), 1, [b'b'], 0), 1 + length);
            }
        }
    }
}
