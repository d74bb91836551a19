-- The same tables and columns as in ../sqlite, where they are explained.

ALTER TABLE accounts ADD COLUMN email_confirmed BIGINT NOT NULL DEFAULT 0;

CREATE TABLE handle_shapes (
    account BIGINT NOT NULL REFERENCES accounts ON DELETE CASCADE,
    shape TEXT NOT NULL,
    PRIMARY KEY (account, shape)
);
CREATE INDEX handles_by_shape ON handle_shapes (shape);

CREATE TABLE disclosed_steps (
    account BIGINT NOT NULL REFERENCES accounts ON DELETE CASCADE,
    step BIGINT NOT NULL,
    PRIMARY KEY (account, step)
);

CREATE TABLE mails (
    id BIGINT PRIMARY KEY,
    account BIGINT NOT NULL REFERENCES accounts ON DELETE CASCADE,
    topic TEXT NOT NULL,
    recipient TEXT NOT NULL,
    email TEXT NOT NULL,
    label TEXT NOT NULL,
    address TEXT NOT NULL,
    at BIGINT NOT NULL,
    tries BIGINT NOT NULL,
    due_at BIGINT,
    code_hash BYTEA
);
CREATE INDEX mails_by_account ON mails (account, topic);
CREATE INDEX mails_by_recipient ON mails (recipient, topic);
CREATE INDEX mails_due ON mails (due_at);
