-- A space's head, commits and records are in the tables of every log.
CREATE TABLE spaces (
    log           BIGINT PRIMARY KEY,
    space_id      BYTEA  NOT NULL UNIQUE,
    payer         BIGINT REFERENCES accounts ON DELETE SET NULL,
    roster_length BIGINT NOT NULL,
    newest_entry  BYTEA  NOT NULL,
    stamp         BIGINT NOT NULL -- drawn anew with every change, for event streams
);
CREATE INDEX spaces_by_payer ON spaces (payer);

CREATE TABLE roster_entries (
    log      BIGINT NOT NULL REFERENCES spaces ON DELETE CASCADE,
    position BIGINT NOT NULL,
    entry    BYTEA  NOT NULL,
    UNIQUE (log, position)
);

-- One row for each member, guest and former member.
CREATE TABLE seats (
    log        BIGINT NOT NULL REFERENCES spaces ON DELETE CASCADE,
    account_id BYTEA  NOT NULL,
    account    BIGINT REFERENCES accounts ON DELETE CASCADE, -- null until that account turns up
    standing   TEXT   NOT NULL,
    is_admin   BIGINT NOT NULL,
    horizon    BIGINT, -- how many entries a guest or a former member may read
    expires_at BIGINT, -- a guest's invitation
    request    BYTEA,
    sealed_key BYTEA,
    held_at    BIGINT, -- an admin has stopped their pushes, while the roster has this length
    held_until BIGINT,
    UNIQUE (log, account_id)
);
CREATE INDEX seats_by_account ON seats (account, standing);
CREATE INDEX seats_by_account_id ON seats (account_id);

-- Invitations to a space that have served for a sign-up.
CREATE TABLE spent_links (
    invitation BYTEA  PRIMARY KEY,
    expires_at BIGINT NOT NULL
);
