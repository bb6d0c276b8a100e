//! Moves a builder's chains from postorder into preorder, and the skipped text out of the nodes that start after it.
//!
//! This goes from the last chain to the first, and so meets a chain before those inside it. Its index in preorder
//! is that of the first of those in postorder, plus its depth. It waits on a stack until all of them have been read,
//! and by then its place is free.
//!
//! Empty tokens and empty nodes stay with the token before them, unless they start a node that has a real token:
//!
//! ```text
//! block = INDENT statement DEDENT        as built   : ⏎ [ INDENT ␣␣ [ a ⏎ ] DEDENT ] ␣ b
//!                                        arranged   : ⏎ ␣␣ [ INDENT [ a ⏎ ] DEDENT ] ␣ b
//! ```

use alloc::vec::Vec;

use super::store::{Chain, Leaf, Role, Store};

/// A chain that has been read, while those inside it are.
#[derive(Clone, Copy)]
struct Open {
    chain: Chain,
    index: u32,
    /// The index in postorder of the first chain inside it.
    first_inside: u32,
    lead: Lead,
}

/// What lies before the first real token of a node.
#[derive(Clone, Copy, Default)]
struct Lead {
    /// The index of that token.
    token: u32,
    /// How many leaves of skipped text have been moved out.
    trivia: u32,
}

pub(super) fn arrange(store: &mut Store) {
    let (chains, leaves) = (&mut store.chains[..], &mut store.leaves[..]);
    let mut open = Vec::<Open>::with_capacity(64);
    for read in (0..chains.len() as u32).rev() {
        let built = chains[read as usize];
        let (parent, outer) = open
            .last()
            .map_or_else(Default::default, |it| (it.index, it.lead));
        let lead = lead_of(built, outer, leaves);
        let is_before_token = built.end <= lead.token;
        let chain = Chain {
            kinds: built.kinds,
            first: built.first + lead.trivia,
            end: built.end + if is_before_token { lead.trivia } else { 0 },
            size: read + 1 - built.size,
            parent,
        };
        let index = built.size + open.len() as u32;
        if built.size < read {
            open.push(Open {
                chain,
                index,
                first_inside: built.size,
                lead,
            });
            continue;
        }
        chains[index as usize] = chain;
        while let Some(done) = open.pop_if(|it| it.first_inside == read) {
            chains[done.index as usize] = done.chain;
        }
    }
    (chains[0].first, chains[0].end) = (0, leaves.len() as u32 - 1);
}

/// `outer` is that of the chain around it.
#[inline(always)]
fn lead_of(chain: Chain, outer: Lead, leaves: &mut [Leaf]) -> Lead {
    // Nearly all start with a token, or with one blank before it.
    let trivia = u32::from(leaves[chain.first as usize].role == Role::Trivia);
    let token = chain.first + trivia;
    if token < chain.end && leaves[token as usize].role == Role::Token {
        Lead { token, trivia }
    } else if chain.first < outer.token {
        outer
    } else {
        move_trivia_out(chain, leaves)
    }
}

#[inline(never)]
fn move_trivia_out(chain: Chain, leaves: &mut [Leaf]) -> Lead {
    let own = &mut leaves[chain.first as usize..chain.end as usize];
    let Some(token) = own.iter().position(|leaf| leaf.role == Role::Token) else {
        // It has no real token, and nor has any node inside it.
        return Lead {
            token: chain.end,
            trivia: 0,
        };
    };
    let empties = own
        .iter()
        .take_while(|leaf| leaf.role == Role::Empty)
        .count();
    let start = own[token].start;
    own[..empties]
        .iter_mut()
        .for_each(|leaf| leaf.start = start);
    own[..token].rotate_left(empties);
    Lead {
        token: chain.first + token as u32,
        trivia: (token - empties) as u32,
    }
}
