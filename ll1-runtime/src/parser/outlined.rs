//! The methods of `fused` as calls, for the code of a very large grammar. With a copy of them for each token
//! of each rule, rustc would optimise for minutes.

use super::fused::Matcher;
use super::{Parser, Scan, Taken};
use crate::lexer::Kind;
use crate::machine::Stop;

impl<'input, L: Scan> Parser<'input, '_, L> {
    #[inline(never)]
    pub fn bump_outlined(&mut self) -> Taken<'input> {
        self.bump()
    }

    #[inline(never)]
    pub fn bump_byte_outlined(&mut self) -> Taken<'input> {
        self.bump_byte()
    }

    #[inline(never)]
    pub fn expect_byte_outlined(&mut self, byte: u8) -> Result<Taken<'input>, Stop> {
        self.expect_byte(byte)
    }

    #[inline(never)]
    pub fn expect_sole_outlined(
        &mut self,
        matcher: Matcher,
        wanted: Kind,
    ) -> Result<Taken<'input>, Stop> {
        self.expect_sole(matcher, wanted)
    }

    #[inline(never)]
    pub fn expect_outlined(
        &mut self,
        matcher: Matcher,
        wanted: Kind,
    ) -> Result<Taken<'input>, Stop> {
        self.expect(matcher, wanted)
    }

    #[inline(never)]
    pub fn expect_kind_outlined(&mut self, wanted: Kind) -> Result<Taken<'input>, Stop> {
        self.expect_kind(wanted)
    }
}
