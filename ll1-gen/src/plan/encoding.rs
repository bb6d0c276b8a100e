//! Where `ll1-grammar` meets `ll1-runtime`. Neither depends on the other, so that they compile side by side.

use ll1_runtime::encoding as rt;

use crate::base::ids::Id;
use crate::base::limits;
use crate::grammar::{FlagId, TokenId};
use crate::transform::Question;
use crate::transform::predict::{Predicted, Target};

const _: () = {
    assert!(limits::KINDS < rt::MAX_KINDS);
    assert!(limits::CONTEXTUAL == rt::MAX_CONTEXTUAL);
    assert!(limits::HELD == rt::MAX_HELD);
    assert!(TokenId::END.kind() == rt::END);
    assert!(TokenId::INVALID.kind() == rt::INVALID);
    assert!(TokenId::BLANK.kind() == rt::BLANK);
};

/// The number of the bit that answers a question.
pub fn question(question: Question) -> rt::Question {
    match question {
        Question::Skipped(gap) => gap.trailing_zeros() as rt::Question,
        Question::Flag(FlagId::MISTAKES) => rt::IS_READ,
        Question::Flag(flag) => rt::FIRST_FLAG + flag.index() as rt::Question,
    }
}

/// A target in a prediction whose states are stored from `offset` on.
pub fn target(target: Target, offset: usize) -> u16 {
    match target {
        Target::Answer(Predicted::Way(way)) => rt::Predicted::Way(way).target(),
        Target::Answer(Predicted::Refused) => rt::Predicted::Refused.target(),
        Target::Answer(Predicted::Unknown) => rt::Predicted::Unknown.target(),
        Target::State(state) => {
            let distance = u16::try_from(offset + state.index());
            rt::Predicted::target_of_state(distance.expect("levels and states are limited"))
        }
    }
}
