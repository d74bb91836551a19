use serde::{Deserialize, Serialize};

/// An Argon2id cost within the protocol's bounds, so a server cannot talk a client into a cheap one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(try_from = "UncheckedCost")]
pub struct Cost {
    #[cfg_attr(feature = "openapi", schema(minimum = 65_536, maximum = 1_048_576))]
    memory_kib: u32,
    #[cfg_attr(feature = "openapi", schema(minimum = 1, maximum = 32))]
    passes: u32,
}

impl Cost {
    /// 256 MiB and 3 passes: libsodium's MODERATE profile.
    pub const DEFAULT: Self = Self { memory_kib: 262_144, passes: 3 };

    /// The same work in 64 MiB, for old phones.
    pub const LOW_MEMORY: Self = Self { memory_kib: 65_536, passes: 12 };

    /// Checks a cost against the bounds.
    pub fn new(memory_kib: u32, passes: u32) -> Result<Self, CostOutOfBounds> {
        let cost = Self { memory_kib, passes };
        if (65_536..=1_048_576).contains(&memory_kib) && passes <= 32 && cost.work() >= 786_432 {
            Ok(cost)
        } else {
            Err(CostOutOfBounds { memory_kib, passes })
        }
    }

    /// The memory that one derivation fills.
    pub fn memory_kib(self) -> u32 {
        self.memory_kib
    }

    /// How often it goes over that memory.
    pub fn passes(self) -> u32 {
        self.passes
    }

    /// The cost for a new password when nobody picked one: this one, unless the default beats it
    /// in memory and is no less work.
    pub fn brought_up_to_date(self) -> Self {
        let outdated =
            self.memory_kib < Self::DEFAULT.memory_kib && self.work() <= Self::DEFAULT.work();
        // The low-memory cost was chosen for a device that cannot run the default.
        if outdated && self != Self::LOW_MEMORY { Self::DEFAULT } else { self }
    }

    fn work(self) -> u64 {
        u64::from(self.memory_kib) * u64::from(self.passes)
    }
}

impl Default for Cost {
    fn default() -> Self {
        Self::DEFAULT
    }
}

/// A cost that is too cheap to be safe, or too dear to be run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "a key-derivation cost of {memory_kib} KiB and {passes} passes is out of bounds: it needs 65536 \
     to 1048576 KiB, at most 32 passes, and memory × passes of at least 786432"
)]
pub struct CostOutOfBounds {
    memory_kib: u32,
    passes: u32,
}

#[derive(Deserialize)]
struct UncheckedCost {
    memory_kib: u32,
    passes: u32,
}

impl TryFrom<UncheckedCost> for Cost {
    type Error = CostOutOfBounds;

    fn try_from(cost: UncheckedCost) -> Result<Self, CostOutOfBounds> {
        Self::new(cost.memory_kib, cost.passes)
    }
}
