-- A file's chunks are in a folder or in S3. Its row outlives them, so that none is left behind.
CREATE TABLE files (
    log     BIGINT  NOT NULL,
    file_id BYTEA   NOT NULL,
    bytes   BIGINT  NOT NULL, -- with its padding
    state   TEXT    NOT NULL, -- open, kept, released or doomed
    since   BIGINT  NOT NULL, -- when it came into that state
    PRIMARY KEY (log, file_id)
);
CREATE INDEX files_by_state ON files (state, since);
