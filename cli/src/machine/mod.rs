//! What this machine holds: whose it is, where it lies, and how it is written and erased.

pub mod files;
mod layout;
pub mod memory;
mod owner;
mod places;
mod settings;

pub use layout::Part;
pub use owner::Owner;
pub use places::{Places, short_hash};
pub use settings::{Login, Settings};
