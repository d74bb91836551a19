//! Writing KDBX 4.0, with Argon2id and ChaCha20.

use std::io::{self, Write};

use chacha20::ChaCha20;
use chacha20::cipher::{KeyIvInit, StreamCipher};
use data_encoding::BASE64;
use flate2::{Compression, write::GzEncoder};
use hmac::Mac;
use quick_xml::escape::escape;
use rimfrost_shared::random;
use sha2::{Digest, Sha256};

use super::container::{CHACHA20, SIGNATURE, field};
use super::keys::{ARGON2ID, CHACHA20_STREAM, Derivation, HEADER_BLOCK, InnerStream, Keys};
use super::{Entry, UNIX_EPOCH};
use crate::import::Refusal;
use crate::import::unseal::{Argon2Cost, Plain};

const VERSION: u32 = 0x0004_0000;
const BLOCK_BYTES: usize = 1 << 20;

/// As much memory as an age export takes.
const COST: Argon2Cost = Argon2Cost {
    algorithm: argon2::Algorithm::Argon2id,
    version: argon2::Version::V0x13,
    bytes: 256 << 20,
    passes: 3,
    lanes: 4,
};

/// Each entry comes with the path of its group, and those of one group come together.
pub fn seal(
    entries: impl Iterator<Item = (Vec<String>, Entry)>,
    password: &str,
) -> Result<Vec<u8>, Refusal> {
    let (master_seed, salt, iv): ([u8; 32], [u8; 32], [u8; 12]) = (random(), random(), random());
    let keys = Keys::derive(
        Some(password),
        None,
        &Derivation::Argon2 { salt: &salt, cost: COST },
        &master_seed,
    )?;
    let header = fields(&[
        (field::CIPHER, &CHACHA20.to_be_bytes()),
        (field::COMPRESSION, &1_u32.to_le_bytes()),
        (field::MASTER_SEED, &master_seed),
        (field::IV, &iv),
        (field::DERIVATION, &dictionary(&salt)),
        (field::END, b"\r\n\r\n"),
    ]);
    let header = [SIGNATURE, &VERSION.to_le_bytes(), &header].concat();
    let tag = keys.mac(HEADER_BLOCK).chain_update(&header).finalize().into_bytes();
    let mut file = [&header[..], &Sha256::digest(&header), &tag].concat();

    let mut payload = payload(entries).expect("writing to memory cannot fail");
    ChaCha20::new(&(*keys.cipher).into(), &iv.into()).apply_keystream(&mut payload);
    for (block, data) in (0..).zip(payload.chunks(BLOCK_BYTES).chain([&[][..]])) {
        file.extend(keys.block_mac(block, data).finalize().into_bytes());
        file.extend(sized(data));
    }
    Ok(file)
}

fn payload(entries: impl Iterator<Item = (Vec<String>, Entry)>) -> io::Result<Plain> {
    let stream_key: [u8; 64] = random();
    let stream = InnerStream::new(CHACHA20_STREAM, &stream_key).map_err(io::Error::other)?;
    let mut xml =
        Writer { out: io::BufWriter::new(GzEncoder::new(Vec::new(), Compression::fast())), stream };
    xml.out.write_all(&fields(&[
        (field::INNER_STREAM, &(CHACHA20_STREAM as u32).to_le_bytes()),
        (field::INNER_STREAM_KEY, &stream_key),
        (field::END, &[]),
    ]))?;
    write!(
        xml.out,
        r#"<?xml version="1.0" encoding="utf-8"?><KeePassFile><Meta><Generator>Rimfrost</Generator></Meta><Root>"#
    )?;
    xml.open_group("Rimfrost")?;
    let mut open = Vec::new();
    for (path, entry) in entries {
        let shared = open.iter().zip(&path).take_while(|(one, other)| one == other).count();
        write!(xml.out, "{}", "</Group>".repeat(open.len() - shared))?;
        path[shared..].iter().try_for_each(|name| xml.open_group(name))?;
        xml.entry(&entry, &BASE64.encode(&random::<16>()))?;
        open = path;
    }
    write!(xml.out, "{}</Root></KeePassFile>", "</Group>".repeat(open.len() + 1))?;
    Ok(Plain::new(xml.out.into_inner()?.finish()?))
}

struct Writer<W> {
    out: W,
    stream: InnerStream,
}

impl<W: Write> Writer<W> {
    fn open_group(&mut self, name: &str) -> io::Result<()> {
        write!(
            self.out,
            "<Group><UUID>{}</UUID><Name>{}</Name>",
            BASE64.encode(&random::<16>()),
            escape(name)
        )
    }

    fn entry(&mut self, entry: &Entry, id: &str) -> io::Result<()> {
        write!(self.out, "<Entry><UUID>{id}</UUID><Tags>{}</Tags><Times>", escape(&entry.tags))?;
        for (name, time) in
            [("CreationTime", entry.created), ("LastModificationTime", entry.modified)]
        {
            // Left out, a time would be taken as that of the first opening.
            let seconds = time.unwrap_or(0).saturating_add(UNIX_EPOCH);
            write!(self.out, "<{name}>{}</{name}>", BASE64.encode(&seconds.to_le_bytes()))?;
        }
        write!(self.out, "</Times>")?;
        for string in &entry.strings {
            write!(self.out, "<String><Key>{}</Key>", escape(&string.key))?;
            if string.is_protected {
                let mut value = string.value.clone().into_bytes();
                self.stream.apply(&mut value);
                write!(
                    self.out,
                    r#"<Value Protected="True">{}</Value></String>"#,
                    BASE64.encode(&value)
                )?;
            } else {
                write!(self.out, "<Value>{}</Value></String>", escape(&string.value))?;
            }
        }
        write!(self.out, "<CustomData>")?;
        for (key, value) in &entry.custom_data {
            write!(self.out, "<Item><Key>{key}</Key><Value>{}</Value></Item>", escape(value))?;
        }
        write!(self.out, "</CustomData>")?;
        if !entry.history.is_empty() {
            write!(self.out, "<History>")?;
            entry.history.iter().try_for_each(|version| self.entry(version, id))?;
            write!(self.out, "</History>")?;
        }
        write!(self.out, "</Entry>")
    }
}

fn dictionary(salt: &[u8]) -> Vec<u8> {
    const U32: u8 = 0x04;
    const U64: u8 = 0x05;
    const BYTES: u8 = 0x42;
    let values: [(u8, &str, &[u8]); 6] = [
        (BYTES, "$UUID", &ARGON2ID.to_be_bytes()),
        (BYTES, "S", salt),
        (U32, "V", &(COST.version as u32).to_le_bytes()),
        (U64, "M", &COST.bytes.to_le_bytes()),
        (U64, "I", &COST.passes.to_le_bytes()),
        (U32, "P", &(COST.lanes as u32).to_le_bytes()),
    ];
    let values = values.iter().flat_map(|(kind, name, value)| {
        [vec![*kind], sized(name.as_bytes()), sized(value)].concat()
    });
    [0, 1].into_iter().chain(values).chain([0]).collect()
}

fn fields(fields: &[(u8, &[u8])]) -> Vec<u8> {
    fields.iter().flat_map(|(id, value)| [*id].into_iter().chain(sized(value))).collect()
}

fn sized(bytes: &[u8]) -> Vec<u8> {
    [&(bytes.len() as u32).to_le_bytes(), bytes].concat()
}
