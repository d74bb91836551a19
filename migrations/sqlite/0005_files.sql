-- A file's chunks are in a folder or in S3. Its row outlives them, so that none is left behind.
CREATE TABLE files (
    log     INTEGER NOT NULL,
    file_id BLOB    NOT NULL,
    bytes   INTEGER NOT NULL, -- with its padding
    state   TEXT    NOT NULL, -- open, kept, released or doomed
    since   INTEGER NOT NULL, -- when it came into that state
    PRIMARY KEY (log, file_id)
) STRICT, WITHOUT ROWID;
CREATE INDEX files_by_state ON files (state, since);
