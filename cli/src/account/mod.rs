//! The engine, as commands use it: from a login to an unlocked vault, and back.

mod change;
mod device;
mod errors;
mod session;
pub mod spaces;
mod unlock;
mod vault;

pub use change::Change;
pub use device::{Device, normalize_server};
pub use errors::is_repairable;
pub use unlock::{Unlocked, with_second_factor, with_servers_password};
pub use vault::Vault;
