-- What save_everything wrote under schema 1. Every release must load it: never regenerate it.
PRAGMA auto_vacuum = 2;
PRAGMA application_id = 1651991138;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE "efforts" (
   "graph" INTEGER,
   "candidate" INTEGER,
   "tree" TEXT,
   "work" INTEGER,
   "record" TEXT,
   "checksum" BLOB,
   PRIMARY KEY ("graph", "candidate", "tree")
);
INSERT INTO "efforts" VALUES(1,7,'proof',5,'{"work":5}',X'CF9808C392E2775A46E464528DC811FB');
CREATE TABLE "evidence" (
   "graph" INTEGER,
   "candidate" INTEGER,
   "tree" TEXT,
   "name" BLOB,
   "part" INTEGER,
   "data" BLOB,
   PRIMARY KEY ("name", "part")
);
INSERT INTO "evidence" VALUES(1,NULL,NULL,X'911820C267CEE213863B5DFA3F31AD1C',0,X'7374617465');
INSERT INTO "evidence" VALUES(1,7,'proof',X'483352C6536F5177635DA31D0F30341C',0,X'65766964656E6365');
CREATE TABLE "graphs" (
   "id" INTEGER PRIMARY KEY,
   "digest" TEXT,
   "name" TEXT,
   "vertices" INTEGER,
   "edges" INTEGER,
   "used" REAL
);
INSERT INTO "graphs" VALUES(1,'12b6fe38a87e55d492e55f08def19df09fa9ab8bb71a14cd5471714ca738c7a6','star.mtx',21,20,1.0);
CREATE TABLE "lower_bounds" (
   "graph" INTEGER PRIMARY KEY,
   "lower" INTEGER,
   "reason" TEXT,
   "witness" TEXT,
   "checksum" BLOB
);
INSERT INTO "lower_bounds" VALUES(1,8,'a search','{"tree":"proof"}',X'9EF466A7E83D037280C61EAA521248E6');
CREATE TABLE "orders" (
   "graph" INTEGER PRIMARY KEY,
   "upper" INTEGER,
   "ordering" BLOB,
   "checksum" BLOB
);
INSERT INTO "orders" VALUES(1,12,X'0100000002000000030000000400000005000000060000000700000008000000090000000A0000000B0000000C000000000000000D0000000E0000000F0000001000000011000000120000001300000014000000',X'A102DB2FFB0144395642277CCF0E134E');
CREATE TABLE "relaxations" (
   "graph" INTEGER,
   "sizes" TEXT,
   "reach" INTEGER,
   "variant" TEXT,
   "lower" REAL,
   "record" TEXT,
   "evidence" BLOB,
   "checksum" BLOB,
   PRIMARY KEY ("graph", "sizes", "reach", "variant")
);
INSERT INTO "relaxations" VALUES(1,'7,7,7',1,'admm',0.5,'{"rounds":3}',X'911820C267CEE213863B5DFA3F31AD1C',X'62D31E9A9858305D70C7A52FA4C22DF4');
CREATE TABLE "steps" (
   "graph" INTEGER,
   "candidate" INTEGER,
   "tree" TEXT,
   "node" BLOB,
   "outline" BLOB,
   "evidence" BLOB,
   "checksum" BLOB,
   PRIMARY KEY ("graph", "candidate", "tree", "node")
);
INSERT INTO "steps" VALUES(1,7,'proof',X'6E6F6465',X'6F75746C696E65',X'483352C6536F5177635DA31D0F30341C',X'1DCC64658C5A53278DE13F3A5101B9C6');
CREATE UNIQUE INDEX "idx_graphs_digest"
    ON "graphs" ("digest");
CREATE INDEX "idx_evidence_graph_candidate_tree"
    ON "evidence" ("graph", "candidate", "tree");
COMMIT;
