//! A space's digest: a tree of SHA-256 over buckets of records, which split by id as they fill.
//!
//! An account's XOR is linear, so a reader could solve it for other records. This one resists
//! collisions, and no choice of ids makes an edit cost more than one bucket and its way to the root.

use std::sync::Arc;

use sha2::{Digest as _, Sha256};

use crate::RecordId;
use crate::wire::Record;

const BUCKET_RECORDS: usize = 64;

// The first byte of what is hashed.
const RECORD: u8 = 0;
const BUCKET: u8 = 1;
const BRANCH: u8 = 2;

/// The digest of the newest record of every id. Copies share their memory, so keep the old one
/// until the new one has verified.
#[derive(Clone)]
pub struct SpaceDigest(Arc<Node>);

struct Node {
    hash: [u8; 32],
    holds: Holds,
}

enum Holds {
    /// In id order.
    Bucket(Vec<Leaf>),
    /// One for each value of the ids' next four bits.
    Branch(Vec<SpaceDigest>),
}

type Leaf = (RecordId, [u8; 32]);

impl Default for SpaceDigest {
    /// The digest of no records.
    fn default() -> Self {
        Self::node(Holds::Bucket(Vec::new()))
    }
}

impl SpaceDigest {
    /// This digest with more records, each in place of any earlier one of its id.
    #[must_use]
    pub fn with<'a>(&self, records: impl IntoIterator<Item = &'a Record>) -> Self {
        self.insert(records.into_iter().map(leaf).collect(), 0)
    }

    /// What a head vouches for.
    pub fn root(&self) -> [u8; 32] {
        self.0.hash
    }

    fn insert(&self, leaves: Vec<Leaf>, depth: usize) -> Self {
        let mut bucket = match &self.0.holds {
            _ if leaves.is_empty() => return self.clone(),
            Holds::Branch(children) => return Self::branch(children, leaves, depth),
            Holds::Bucket(bucket) => bucket.clone(),
        };
        let mut leaves = leaves.into_iter();
        while let Some(leaf) = leaves.next() {
            match bucket.binary_search_by_key(&u128::from_be_bytes(leaf.0.0), |(id, _)| {
                u128::from_be_bytes(id.0)
            }) {
                Ok(index) => bucket[index] = leaf,
                Err(index) => bucket.insert(index, leaf),
            }
            if bucket.len() > BUCKET_RECORDS {
                bucket.extend(leaves);
                return Self::branch(&vec![Self::default(); 16], bucket, depth);
            }
        }
        Self::node(Holds::Bucket(bucket))
    }

    /// More than a bucket of ids share these `depth` digits, so there is a next one.
    fn branch(children: &[Self], leaves: Vec<Leaf>, depth: usize) -> Self {
        let mut shares = vec![Vec::new(); children.len()];
        for leaf in leaves {
            let byte = leaf.0.0[depth / 2];
            let digit = if depth.is_multiple_of(2) { byte >> 4 } else { byte & 15 };
            shares[usize::from(digit)].push(leaf);
        }
        let insert = |(child, share): (&Self, _)| child.insert(share, depth + 1);
        Self::node(Holds::Branch(children.iter().zip(shares).map(insert).collect()))
    }

    fn node(holds: Holds) -> Self {
        let mut hash = Sha256::new();
        match &holds {
            Holds::Bucket(leaves) => {
                hash.update([BUCKET]);
                leaves.iter().for_each(|(_, record)| hash.update(record));
            }
            Holds::Branch(children) => {
                hash.update([BRANCH]);
                children.iter().for_each(|child| hash.update(child.root()));
            }
        }
        Self(Arc::new(Node { hash: hash.finalize().into(), holds }))
    }
}

fn leaf(Record { id, rev, epoch, nonce, ciphertext }: &Record) -> Leaf {
    let mut hash = Sha256::new();
    let (rev, epoch) = (rev.to_be_bytes(), epoch.to_be_bytes());
    for field in [&[RECORD][..], &id.0, &rev, &epoch, &nonce.0, &ciphertext.0] {
        hash.update(field);
    }
    (*id, hash.finalize().into())
}
