-- A space's head, commits and records are in the tables of every log.
CREATE TABLE spaces (
    log           INTEGER PRIMARY KEY,
    space_id      BLOB    NOT NULL UNIQUE,
    payer         INTEGER REFERENCES accounts ON DELETE SET NULL,
    roster_length INTEGER NOT NULL,
    newest_entry  BLOB    NOT NULL,
    stamp         INTEGER NOT NULL -- drawn anew with every change, for event streams
) STRICT;
CREATE INDEX spaces_by_payer ON spaces (payer);

CREATE TABLE roster_entries (
    log      INTEGER NOT NULL REFERENCES spaces ON DELETE CASCADE,
    position INTEGER NOT NULL,
    entry    BLOB    NOT NULL,
    UNIQUE (log, position)
) STRICT;

-- One row for each member, guest and former member.
CREATE TABLE seats (
    log        INTEGER NOT NULL REFERENCES spaces ON DELETE CASCADE,
    account_id BLOB    NOT NULL,
    account    INTEGER REFERENCES accounts ON DELETE CASCADE, -- null until that account turns up
    standing   TEXT    NOT NULL,
    is_admin   INTEGER NOT NULL,
    horizon    INTEGER, -- how many entries a guest or a former member may read
    expires_at INTEGER, -- a guest's invitation
    request    BLOB,
    sealed_key BLOB,
    held_at    INTEGER, -- an admin has stopped their pushes, while the roster has this length
    held_until INTEGER,
    UNIQUE (log, account_id)
) STRICT;
CREATE INDEX seats_by_account ON seats (account, standing);
CREATE INDEX seats_by_account_id ON seats (account_id);

-- Invitations to a space that have served for a sign-up.
CREATE TABLE spent_links (
    invitation BLOB    PRIMARY KEY,
    expires_at INTEGER NOT NULL
) STRICT, WITHOUT ROWID;
