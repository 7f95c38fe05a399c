-- Format 1 of a durable store. Run it in one transaction. For another table prefix, replace the default one throughout.
CREATE TABLE transactors_store (format integer NOT NULL, id text PRIMARY KEY);

-- With a rowid, so that a search for a key does not read other keys' large states.
CREATE TABLE transactors_states (address blob NOT NULL PRIMARY KEY, version integer NOT NULL, state blob NOT NULL);

CREATE TABLE transactors_requests (
  id integer PRIMARY KEY AUTOINCREMENT,
  due integer NOT NULL DEFAULT 0,
  retry_at integer NOT NULL DEFAULT 0,
  origin integer,
  tries integer NOT NULL DEFAULT 0,
  address blob NOT NULL,
  timer blob,
  body blob NOT NULL,
  headers blob);
CREATE INDEX transactors_requests_order ON transactors_requests (due, address, id);
CREATE UNIQUE INDEX transactors_requests_timer ON transactors_requests (address, timer) WHERE timer IS NOT NULL;

CREATE TABLE transactors_letters (
  id integer PRIMARY KEY,
  origin integer NOT NULL,
  address blob NOT NULL,
  timer blob,
  body blob NOT NULL,
  headers blob,
  failure blob NOT NULL,
  failed_at integer NOT NULL);
CREATE INDEX transactors_letters_order ON transactors_letters (failed_at, id);
CREATE UNIQUE INDEX transactors_letters_timer ON transactors_letters (address, timer) WHERE timer IS NOT NULL;

CREATE TABLE transactors_commits (
  node integer NOT NULL, number integer, committed boolean NOT NULL, made_at integer NOT NULL,
  PRIMARY KEY (node, number))
  WITHOUT ROWID;

CREATE TABLE transactors_claims (address blob PRIMARY KEY, node integer NOT NULL, expires_at integer NOT NULL)
  WITHOUT ROWID;

CREATE TABLE transactors_reservations (
  node integer, address blob, age integer NOT NULL, changes boolean NOT NULL, expires_at integer NOT NULL,
  PRIMARY KEY (node, address))
  WITHOUT ROWID;

INSERT INTO transactors_store VALUES (1, lower(hex(randomblob(16))));
