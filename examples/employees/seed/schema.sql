-- The employees of the NPD paper's Example 4.1, with more rows, and with the columns hired and boss.
CREATE TABLE TEmployee (
  id     integer PRIMARY KEY,
  name   varchar(40) NOT NULL,
  branch varchar(8) NOT NULL,
  hired  date NOT NULL,
  boss   integer REFERENCES TEmployee (id)
);

CREATE TABLE TAssignment (
  branch varchar(8),
  task   varchar(16),
  PRIMARY KEY (branch, task)
);

CREATE TABLE TProduct (
  product varchar(8) PRIMARY KEY,
  size    varchar(8) NOT NULL
);

CREATE TABLE TSellsProduct (
  id      integer REFERENCES TEmployee (id),
  product varchar(8) REFERENCES TProduct (product),
  PRIMARY KEY (id, product)
);
