-- A made-up outbox, as version 0.2.0 of the Python client stored it. It never changes.
BEGIN TRANSACTION;
CREATE TABLE last_known (agent_id PRIMARY KEY, facts);
INSERT INTO "last_known" VALUES('upgraded','{"threshold_per_hour":30,"cost_per_distance":0.0,"limits":{},"quoted":0.0,"expected":0.0}');
CREATE TABLE outbox (
    serial INTEGER PRIMARY KEY AUTOINCREMENT, agent_id, path, body, happened_at, problem
);
INSERT INTO "outbox" VALUES(1,'upgraded','/complete','{"agent_id":"upgraded","task_id":"never-proposed","reward":7}',1.7981478357335615158e+09,'{"status":404,"detail":"task_id: there is no such task","field":"task_id"}');
INSERT INTO "outbox" VALUES(2,'upgraded','/propose','{"task_id":"ride","agent_id":"upgraded","duration_s":600,"quote":9,"place":{"lat":41.881832,"lon":-87.623177}}',1.79814783573855137819e+09,NULL);
INSERT INTO "outbox" VALUES(3,'upgraded','/complete','{"agent_id":"upgraded","task_id":"ride","reward":9}',1.79814783574030923841e+09,NULL);
INSERT INTO "outbox" VALUES(4,'upgraded','/complete','{"agent_id":"upgraded","task_id":"ride","reward":11,"amend":true}',1.7981478357427246571e+09,NULL);
INSERT INTO "outbox" VALUES(5,'upgraded','/choose','{"agent_id":"upgraded","offers":[{"task_id":"poor","duration_s":600,"quote":1},{"task_id":"good","duration_s":600,"quote":8}]}',1.79814783574652242662e+09,NULL);
CREATE INDEX outbox_by_agent ON outbox (agent_id, serial);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('outbox',5);
COMMIT;
