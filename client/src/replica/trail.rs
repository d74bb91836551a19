//! The last heads of a log's history.
//!
//! A restored server whose head is among them has nothing that the device has not already replaced,
//! however many edits ago that was. A record's `versions` reach back only sixteen.

use rimfrost_shared::keys::Chain;
use serde::{Deserialize, Serialize};

use super::Change;

const LONGEST: usize = 4096;

/// Enough of a chain to know it again.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Link([u8; 16]);

impl From<Chain> for Link {
    fn from(chain: Chain) -> Self {
        Self(std::array::from_fn(|index| chain.0[index]))
    }
}

impl Change {
    pub fn passed(chains: &[Chain]) -> Self {
        let recent = &chains[chains.len().saturating_sub(LONGEST)..];
        Self::Passed(recent.iter().copied().map(Link::from).collect())
    }
}

#[derive(Default)]
pub struct Trail(Vec<Link>);

impl Trail {
    pub fn contains(&self, chain: Chain) -> bool {
        self.0.contains(&chain.into())
    }

    pub fn extend(&mut self, links: &[Link]) {
        self.0.extend(links);
        self.0.drain(..self.0.len().saturating_sub(LONGEST));
    }

    pub fn snapshot(&self) -> Change {
        Change::Passed(self.0.clone())
    }
}
