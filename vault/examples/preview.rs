//! Prints what importing a file would give, secrets included: an aid for work on the importers. The
//! file's password is read from `FILE_PASSWORD`.

use std::{env, fs, process::ExitCode};

use rimfrost_vault::import::{self, Settings};

fn main() -> ExitCode {
    preview()
        .inspect_err(|error| eprintln!("{error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn preview() -> Result<(), Box<dyn std::error::Error>> {
    let path = env::args_os().nth(1).ok_or("name a file to read")?;
    let mut settings = Settings::default();
    settings.password = env::var("FILE_PASSWORD").ok().map(Into::into);
    let reading = import::open(&fs::read(path)?, &settings)?;
    eprintln!("{}", reading.source);
    reading.cautions.iter().for_each(|caution| eprintln!("{caution}"));
    reading.left_out.iter().for_each(|entry| eprintln!("{entry}"));
    for found in &reading.items {
        println!("{}", serde_json::to_string(found)?);
        found
            .files
            .iter()
            .for_each(|file| eprintln!("{:?}: {} bytes", file.name, file.content.len()));
    }
    Ok(())
}
