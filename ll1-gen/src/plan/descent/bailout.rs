//! How a function that finds the stack deep has the machine do its work. The runtime's
//! `parser/bailout.rs` has an example.

use super::{FunctionId, Holds};
use crate::base::ids::{IdVec, id};
use crate::grammar::TypeId;

id!(BridgeId);

/// For one state that a function can start in.
pub struct Bailout {
    /// What the state takes. Only a function with a selector has variables of its own for these.
    pub signature: Vec<Holds>,
    /// Where the machine has the state, for each minimum precedence.
    pub places: Vec<usize>,
    /// `None` in a function that has no values.
    pub bridge: Option<BridgeId>,
}

/// A function that moves values to the machine's stacks, and takes one back. All states with the same
/// types share it.
pub struct Bridge {
    pub inputs: Vec<TypeId>,
    pub output: TypeId,
    /// The first function that uses it, which gives it a name.
    pub user: FunctionId,
}

pub fn bridge_for(
    bridges: &mut IdVec<BridgeId, Bridge>,
    inputs: &[TypeId],
    output: TypeId,
    user: FunctionId,
) -> BridgeId {
    let fits = |&id: &BridgeId| bridges[id].output == output && bridges[id].inputs == inputs;
    let known = bridges.ids().find(fits);
    known.unwrap_or_else(|| {
        bridges.push(Bridge {
            inputs: inputs.to_vec(),
            output,
            user,
        })
    })
}
