-- The same tables and columns as in ../sqlite, where they are explained.

ALTER TABLE heads DROP CONSTRAINT heads_account_fkey;
ALTER TABLE heads RENAME account TO log;
ALTER TABLE heads ADD checksum BIGINT NOT NULL DEFAULT 0, ADD listing_count BIGINT NOT NULL DEFAULT 0;
ALTER TABLE heads ALTER checksum DROP DEFAULT;
UPDATE heads SET listing_count = (SELECT count(*) FROM listings WHERE account = log);

ALTER TABLE commits DROP CONSTRAINT commits_account_fkey;
ALTER TABLE commits RENAME account TO log;
ALTER TABLE commits ADD checksum BIGINT NOT NULL DEFAULT 0;
ALTER TABLE commits ALTER checksum DROP DEFAULT;

ALTER TABLE records DROP CONSTRAINT records_account_fkey;
ALTER TABLE records RENAME account TO log;
ALTER TABLE records ADD checksum BIGINT NOT NULL DEFAULT 0;
ALTER TABLE records ALTER checksum DROP DEFAULT;
-- Ciphertext does not compress.
ALTER TABLE records ALTER ciphertext SET STORAGE EXTERNAL;
-- The condition always holds. It keeps a look-up by id from being planned on this index, as a scan
-- of the whole log, when the statistics take that log to be small.
DROP INDEX records_in_order;
CREATE INDEX records_in_order ON records (log, position, size) WHERE position > 0;

CREATE TABLE sweeps (
    log BIGINT PRIMARY KEY,
    after_record BYTEA NOT NULL
);

CREATE TABLE slots (
    slot BIGINT PRIMARY KEY,
    text BYTEA NOT NULL
);

CREATE TABLE free_slots (
    size BIGINT NOT NULL,
    slot BIGINT NOT NULL,
    PRIMARY KEY (size, slot)
);

DROP INDEX listings_in_order;
ALTER TABLE listings RENAME TO old_listings;
ALTER INDEX listings_pkey RENAME TO old_listings_pkey;
ALTER TABLE old_listings DROP CONSTRAINT listings_account_record_id_key;
CREATE TABLE listings (
    id BIGINT PRIMARY KEY,
    account BIGINT NOT NULL,
    record_id BYTEA NOT NULL,
    at BIGINT NOT NULL,
    shown BIGINT NOT NULL,
    slot BIGINT NOT NULL,
    UNIQUE (account, record_id)
);
CREATE INDEX listings_in_order ON listings (at, id) WHERE shown = 1;

DROP TABLE tags;
CREATE TABLE tags (
    slot BIGINT PRIMARY KEY,
    hash BIGINT NOT NULL,
    count BIGINT NOT NULL
);
CREATE INDEX tags_by_hash ON tags (hash);
CREATE INDEX tags_by_count ON tags (count, slot);

DROP TABLE listing_tags;
CREATE TABLE listing_tags (
    tag BIGINT NOT NULL,
    at BIGINT NOT NULL,
    id BIGINT NOT NULL,
    PRIMARY KEY (tag, at, id)
);

DELETE FROM settings WHERE name = 'scrub_due';

ALTER TABLE throttles ADD by_address BIGINT NOT NULL DEFAULT 0;
CREATE INDEX throttles_least_first ON throttles (by_address, length(failures), expires_at);

-- Of the keys, salts and hashes.
ALTER TABLE accounts ADD COLUMN checksum BIGINT NOT NULL DEFAULT 0;
