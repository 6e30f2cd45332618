CREATE TYPE rig AS ENUM ('sloop', 'ketch');
CREATE DOMAIN callsign AS varchar(8);

CREATE TABLE harbours (
  id serial PRIMARY KEY,
  town varchar(40) NOT NULL UNIQUE
);

CREATE TABLE boats (
  id serial PRIMARY KEY,
  name varchar(40) NOT NULL UNIQUE,
  length_cm integer NOT NULL CHECK (length_cm > 0),
  berth_fee numeric(8, 2),
  harbour_id integer REFERENCES harbours
);

CREATE TABLE gauges (
  big bigint NOT NULL,
  ratio double precision NOT NULL,
  sound boolean NOT NULL,
  tag uuid NOT NULL,
  day date NOT NULL,
  moment timestamptz NOT NULL,
  clock time NOT NULL,
  span interval NOT NULL,
  extra jsonb,
  labels text[] NOT NULL,
  prices numeric[] NOT NULL,
  rig rig NOT NULL,
  rigs rig[] NOT NULL,
  sign callsign NOT NULL,
  bytes bytea NOT NULL
);

CREATE VIEW moorings AS SELECT b.name, h.town FROM boats b LEFT JOIN harbours h ON h.id = b.harbour_id;

INSERT INTO harbours (town) VALUES ('Leith'), ('Oban');
INSERT INTO boats (name, length_cm, berth_fee, harbour_id) VALUES ('Tern', 900, 12.5, 1), ('Auk', 700, NULL, NULL);
INSERT INTO gauges VALUES (
  1, 0.5, true, gen_random_uuid(), now(), now(), '10:00', '1 day', '{"a": 1}', '{a}', '{1.5}', 'sloop', '{ketch}', 'GB1', 'a'
);
