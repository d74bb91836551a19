-- A log is a head with its commits and records. An account's own log has the account's key.
-- No foreign key ties them together, so that a large log can be deleted a little at a time.
-- Each `checksum` is a CRC-32 of the rest of its row; `store/upgrades.rs` fills them in.

ALTER TABLE heads RENAME TO old_heads;
CREATE TABLE heads (
    log           INTEGER PRIMARY KEY,
    seq           INTEGER NOT NULL,
    epoch         INTEGER NOT NULL,
    nonce         BLOB    NOT NULL,
    ciphertext    BLOB    NOT NULL,
    record_count  INTEGER NOT NULL,
    byte_count    INTEGER NOT NULL,
    checksum      INTEGER NOT NULL,
    listing_count INTEGER NOT NULL DEFAULT 0 -- not in the checksum
) STRICT;
INSERT INTO heads
SELECT account, seq, epoch, nonce, ciphertext, record_count, byte_count, 0xffffffff,
       (SELECT count(*) FROM listings l WHERE l.account = h.account)
FROM old_heads h;
DROP TABLE old_heads;

ALTER TABLE commits RENAME TO old_commits;
CREATE TABLE commits (
    log       INTEGER NOT NULL,
    seq       INTEGER NOT NULL,
    commit_id BLOB    NOT NULL,
    checksum  INTEGER NOT NULL,
    PRIMARY KEY (log, seq)
) STRICT, WITHOUT ROWID;
INSERT INTO commits SELECT account, seq, commit_id, 0xffffffff FROM old_commits;
DROP TABLE old_commits;

DROP INDEX records_in_order;
ALTER TABLE records RENAME TO old_records;
CREATE TABLE records (
    log        INTEGER NOT NULL,
    record_id  BLOB    NOT NULL,
    position   INTEGER NOT NULL, -- seq * 1024 + the index within that commit
    size       INTEGER NOT NULL,
    rev        INTEGER NOT NULL,
    epoch      INTEGER NOT NULL,
    checksum   INTEGER NOT NULL,
    nonce      BLOB    NOT NULL,
    ciphertext BLOB    NOT NULL,
    UNIQUE (log, record_id)
) STRICT;
CREATE INDEX records_in_order ON records (log, position, size);
INSERT INTO records
SELECT account, record_id, position, size, rev, epoch, 0xffffffff, nonce, ciphertext
FROM old_records;
DROP TABLE old_records;

-- Logs with rows still to be deleted, or listings still to be hidden or shown.
CREATE TABLE sweeps (
    log          INTEGER PRIMARY KEY,
    after_record BLOB    NOT NULL -- the listings up to this record's are done
) STRICT;

-- All of the board's text. `store/tables/slots.rs` says how to write here without leaving copies.
CREATE TABLE slots (
    slot INTEGER PRIMARY KEY,
    text BLOB    NOT NULL -- UTF-8, padded with zeros
) STRICT;

CREATE TABLE free_slots (
    size INTEGER NOT NULL,
    slot INTEGER NOT NULL,
    PRIMARY KEY (size, slot)
) STRICT, WITHOUT ROWID;

-- `store/upgrades.rs` moves the old listings over, and drops their table.
DROP INDEX listings_in_order;
ALTER TABLE listings RENAME TO old_listings;
CREATE TABLE listings (
    id        INTEGER PRIMARY KEY,
    account   INTEGER NOT NULL,
    record_id BLOB    NOT NULL,
    at        INTEGER NOT NULL,
    shown     INTEGER NOT NULL, -- 0 while its owner is disabled; it then has no tags
    slot      INTEGER NOT NULL, -- JSON, as on the wire
    UNIQUE (account, record_id)
) STRICT;
CREATE INDEX listings_in_order ON listings (at, id) WHERE shown = 1;

DROP TABLE tags;
CREATE TABLE tags (
    slot  INTEGER PRIMARY KEY,
    hash  INTEGER NOT NULL, -- 16 bits of a keyed hash of the name
    count INTEGER NOT NULL
) STRICT;
CREATE INDEX tags_by_hash ON tags (hash);
CREATE INDEX tags_by_count ON tags (count, slot);

DROP TABLE listing_tags;
CREATE TABLE listing_tags (
    tag INTEGER NOT NULL,
    at  INTEGER NOT NULL,
    id  INTEGER NOT NULL,
    PRIMARY KEY (tag, at, id)
) STRICT, WITHOUT ROWID;

DELETE FROM settings WHERE name = 'scrub_due';

-- Wrong recovery codes cost a visitor less than wrong passwords, so each kind has its own bound.
ALTER TABLE throttles ADD COLUMN by_address INTEGER NOT NULL DEFAULT 0;
CREATE INDEX throttles_least_first ON throttles (by_address, length(failures), expires_at);

-- Of the keys, salts and hashes.
ALTER TABLE accounts ADD COLUMN checksum INTEGER NOT NULL DEFAULT 0;
