ALTER TABLE accounts ADD COLUMN email_confirmed INTEGER NOT NULL DEFAULT 0;

-- What each handle looks like. Accounts from before this table may share a shape.
CREATE TABLE handle_shapes (
    account INTEGER NOT NULL REFERENCES accounts ON DELETE CASCADE,
    shape   TEXT    NOT NULL,
    PRIMARY KEY (account, shape)
) STRICT, WITHOUT ROWID;
CREATE INDEX handles_by_shape ON handle_shapes (shape);

-- Time steps of TOTP whose code someone was told is right, but early.
CREATE TABLE disclosed_steps (
    account INTEGER NOT NULL REFERENCES accounts ON DELETE CASCADE,
    step    INTEGER NOT NULL,
    PRIMARY KEY (account, step)
) STRICT, WITHOUT ROWID;

-- The facts of each mail. Its text, and any code in it, is made as it is sent and never stored.
CREATE TABLE mails (
    id        INTEGER PRIMARY KEY,
    account   INTEGER NOT NULL REFERENCES accounts ON DELETE CASCADE,
    topic     TEXT    NOT NULL,
    recipient TEXT    NOT NULL,
    email     TEXT    NOT NULL, -- the account's, which is not the recipient once that is given up
    label     TEXT    NOT NULL,
    address   TEXT    NOT NULL,
    at        INTEGER NOT NULL,
    tries     INTEGER NOT NULL,
    due_at    INTEGER,          -- null once it is sent or given up
    code_hash BLOB
) STRICT;
CREATE INDEX mails_by_account ON mails (account, topic);
CREATE INDEX mails_by_recipient ON mails (recipient, topic);
CREATE INDEX mails_due ON mails (due_at);
