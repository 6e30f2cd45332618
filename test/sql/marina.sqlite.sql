CREATE TABLE harbours (
  id INTEGER PRIMARY KEY,
  town TEXT NOT NULL UNIQUE
);

CREATE TABLE boats (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  name VARCHAR(40) NOT NULL UNIQUE,
  length_cm INTEGER NOT NULL,
  berth_fee REAL,
  harbour_id INTEGER REFERENCES harbours (id)
);

CREATE TABLE gauges (
  big BIGINT NOT NULL,
  price DECIMAL(8, 2) NOT NULL,
  sound BOOLEAN NOT NULL,
  moment DATETIME NOT NULL DEFAULT CURRENT_TIMESTAMP,
  extra JSON,
  rig TEXT NOT NULL CHECK (rig IN ('sloop', 'ketch')),
  loose
);

CREATE VIEW moorings AS SELECT b.name, h.town FROM boats b LEFT JOIN harbours h ON h.id = b.harbour_id;

INSERT INTO harbours (town) VALUES ('Leith'), ('Oban');
INSERT INTO boats (name, length_cm, berth_fee, harbour_id) VALUES ('Tern', 900, 12.5, 1), ('Auk', 700, NULL, NULL);
INSERT INTO gauges (big, price, sound, extra, rig, loose) VALUES (1, 1.5, true, '{"a": 1}', 'sloop', 1);
