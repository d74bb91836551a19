//! Writes the TypeScript that follows from Rust into a folder. `scripts/typescript.sh` runs it.

mod declarations;
mod letters;
mod parts;

use std::path::PathBuf;
use std::{env, fs, io};

const HEADER: &str = "// Written from Rust by `make types`. Do not edit.\n";

fn main() -> io::Result<()> {
    let folder = env::args_os().nth(1).map(PathBuf::from);
    let folder = folder.ok_or_else(|| io::Error::other("name the folder to write into"))?;
    let files = [
        ("wire.ts", declarations::wire()),
        ("vault.ts", declarations::vault()),
        ("letters.ts", letters::table()),
        ("parts.ts", parts::table()),
    ];
    files.iter().try_for_each(|(name, text)| fs::write(folder.join(name), [HEADER, text].concat()))
}
