//! The protocol's limits. Sizes are in bytes, lengths of text in Unicode scalar values.

const KIB: usize = 1024;
const MIB: usize = 1024 * KIB;

/// A record's text is padded to a multiple of this.
pub const PADDING_BYTES: usize = 256;
/// What sealing adds to a text.
pub const TAG_BYTES: usize = 16;
/// A record's padded text.
pub const RECORD_TEXT_BYTES: usize = 256 * KIB;
/// An item's JSON, which leaves room in its record for a version and a trash mark.
pub const ITEM_BYTES: usize = RECORD_TEXT_BYTES - 128;
/// JSON nesting inside a record.
pub const ITEM_DEPTH: usize = 32;
/// The edit ids that a record remembers.
pub const VERSIONS: usize = 16;

/// The records in one commit.
pub const COMMIT_RECORDS: usize = 1_000;
/// The body of a commit.
pub const COMMIT_BODY_BYTES: usize = 8 * MIB;
/// Any other body.
pub const BODY_BYTES: usize = 64 * KIB;
/// The records in a page of a pull.
pub const PAGE_RECORDS: usize = 5_000;
/// The size at which a page of a pull ends.
pub const PAGE_BYTES: usize = 4 * MIB;

/// An account's ciphertext, unless the operator sets another limit.
pub const ACCOUNT_BYTES: u64 = 1 << 30;
/// An account's records, unless the operator sets another limit.
pub const ACCOUNT_RECORDS: u64 = 1_000_000;

/// A published activity's title, and its place.
pub const LISTING_TEXT_CHARS: usize = 500;
/// A published activity's tags.
pub const LISTING_TAGS: usize = 32;
/// One published tag.
pub const TAG_CHARS: usize = 64;
/// An email address.
pub const EMAIL_CHARS: usize = 254;
/// A handle.
pub const HANDLE_CHARS: usize = 40;
/// The shortest password that can be set.
pub const PASSWORD_MIN_CHARS: usize = 12;

/// The members of a space.
pub const SPACE_MEMBERS: usize = 200;
/// The spaces that an account is in, or has asked to join.
pub const ACCOUNT_SPACES: usize = 100;
/// A space's open invitations. Each takes one request to join.
pub const OPEN_INVITATIONS: usize = 50;
/// How long an invitation is good.
pub const INVITATION_SECONDS: u64 = 7 * 24 * 60 * 60;
/// The entries of a roster, of which one for each member is kept for a removal. They fit one body.
pub const ROSTER_ENTRIES: usize = 3_000;
/// How often a member who is no admin may have new keys.
pub const KEY_CHANGES: usize = 50;
/// A space's key, as it is sealed to one member.
pub const SEALED_KEY_BYTES: usize = 1_168;

/// A chunk of a file. Sealed, it is a body of under 1 MiB.
pub const CHUNK_BYTES: usize = 1000 * KIB;
/// A file, unless the operator sets another limit.
pub const FILE_BYTES: u64 = 500 << 20;
/// The highest limit that an operator can set. Such a file's hashes still fit one body.
pub const LARGEST_FILE_BYTES: u64 = 16 << 30;
/// A log's files, the released ones included.
pub const LOG_FILES: usize = 20_000;
/// How long an upload may stay unfinished.
pub const UPLOAD_SECONDS: u64 = 24 * 60 * 60;
/// How long a released file can be reclaimed.
pub const RELEASED_SECONDS: u64 = 30 * 24 * 60 * 60;
