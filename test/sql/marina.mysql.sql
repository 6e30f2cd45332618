CREATE TABLE harbours (
  id INT AUTO_INCREMENT PRIMARY KEY,
  town VARCHAR(40) NOT NULL UNIQUE
);

CREATE TABLE boats (
  id INT UNSIGNED NOT NULL AUTO_INCREMENT,
  name VARCHAR(40) NOT NULL,
  length_cm INT NOT NULL,
  berth_fee DECIMAL(8, 2),
  harbour_id INT,
  PRIMARY KEY (id),
  UNIQUE KEY by_name (name),
  FOREIGN KEY (harbour_id) REFERENCES harbours (id)
) ENGINE = InnoDB;

CREATE TABLE gauges (
  big BIGINT NOT NULL,
  ratio DOUBLE NOT NULL,
  sound TINYINT(1) NOT NULL,
  day DATE NOT NULL,
  moment DATETIME NOT NULL,
  clock TIME NOT NULL,
  extra JSON,
  rig ENUM('sloop', 'ketch') NOT NULL,
  bytes BLOB NOT NULL
);

CREATE VIEW moorings AS SELECT b.name, h.town FROM boats b LEFT JOIN harbours h ON h.id = b.harbour_id;

INSERT INTO harbours (town) VALUES ('Leith'), ('Oban');
INSERT INTO boats (name, length_cm, berth_fee, harbour_id) VALUES ('Tern', 900, 12.5, 1), ('Auk', 700, NULL, NULL);
INSERT INTO gauges VALUES (1, 0.5, true, '2020-01-02', '2020-01-02 03:04:05', '10:00', '{"a": 1}', 'sloop', 'a');
