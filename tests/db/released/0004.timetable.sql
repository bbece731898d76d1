BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0004');
CREATE TABLE archives (
	area VARCHAR(16) NOT NULL, 
	day DATE NOT NULL, 
	first_seq BIGINT NOT NULL, 
	last_seq BIGINT NOT NULL, 
	file TEXT NOT NULL, 
	sha256 TEXT NOT NULL, 
	last_hash TEXT NOT NULL, 
	PRIMARY KEY (area, first_seq)
);
CREATE TABLE areas (
	id VARCHAR(16) NOT NULL, 
	name TEXT NOT NULL, 
	zone TEXT NOT NULL, 
	distances TEXT NOT NULL, 
	PRIMARY KEY (id)
);
CREATE TABLE associations (
	family TEXT NOT NULL, 
	main TEXT NOT NULL, 
	other TEXT NOT NULL, 
	start DATE NOT NULL, 
	location TEXT NOT NULL, 
	stp TEXT NOT NULL, 
	"end" DATE NOT NULL, 
	days_later INTEGER NOT NULL, 
	source TEXT NOT NULL, 
	days TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	PRIMARY KEY (family, main, other, start, location, stp)
);
CREATE TABLE cursors (
	area VARCHAR(16) NOT NULL, 
	name TEXT NOT NULL, 
	seq BIGINT NOT NULL, 
	number BIGINT NOT NULL, 
	PRIMARY KEY (area, name)
);
CREATE TABLE journal (
	area VARCHAR(16) NOT NULL, 
	seq BIGINT NOT NULL, 
	time BIGINT NOT NULL, 
	origin TEXT NOT NULL, 
	input TEXT NOT NULL, 
	records TEXT NOT NULL, 
	hash TEXT NOT NULL, 
	notable BOOLEAN NOT NULL, 
	train BIGINT, 
	PRIMARY KEY (area, seq)
);
CREATE TABLE leases (
	area VARCHAR(16) NOT NULL, 
	node TEXT NOT NULL, 
	fence BIGINT NOT NULL, 
	beat BIGINT NOT NULL, 
	PRIMARY KEY (area)
);
CREATE TABLE locations (
	code TEXT NOT NULL, 
	name TEXT NOT NULL, 
	stanox TEXT NOT NULL, 
	PRIMARY KEY (code)
);
CREATE TABLE namings (
	area VARCHAR(16) NOT NULL, 
	seq BIGINT NOT NULL, 
	number BIGINT NOT NULL, 
	time BIGINT NOT NULL, 
	train BIGINT NOT NULL, 
	description TEXT NOT NULL, 
	PRIMARY KEY (area, seq, number)
);
CREATE TABLE reports (
	area VARCHAR(16) NOT NULL, 
	seq BIGINT NOT NULL, 
	number BIGINT NOT NULL, 
	time BIGINT NOT NULL, 
	description TEXT NOT NULL, 
	location TEXT NOT NULL, 
	name TEXT NOT NULL, 
	outputs TEXT NOT NULL, 
	record TEXT NOT NULL, 
	PRIMARY KEY (area, seq, number)
);
CREATE TABLE schedules (
	family TEXT NOT NULL, 
	uid TEXT NOT NULL, 
	start DATE NOT NULL, 
	stp TEXT NOT NULL, 
	"end" DATE NOT NULL, 
	is_train BOOLEAN NOT NULL, 
	source TEXT NOT NULL, 
	days TEXT NOT NULL, 
	description TEXT NOT NULL, 
	category TEXT NOT NULL, 
	operator TEXT NOT NULL, 
	zone TEXT NOT NULL, 
	form TEXT NOT NULL, 
	exceptions TEXT NOT NULL, 
	stops TEXT NOT NULL, 
	PRIMARY KEY (family, uid, start, stp)
);
INSERT INTO "schedules" VALUES('typed t','1A23-0439','1900-01-01','P','9999-12-31',1,'typed t','1111111','1A23','','','Europe/London','json','','[["SOUTHWICK",null,16740,null,"","",true,""],["MIDFORD",17340,null,null,"1","",true,""]]');
CREATE TABLE snapshots (
	area VARCHAR(16) NOT NULL, 
	seq BIGINT NOT NULL, 
	memory TEXT NOT NULL, 
	crc BIGINT NOT NULL, 
	PRIMARY KEY (area, seq)
);
CREATE TABLE timetable_imports (
	number INTEGER NOT NULL, 
	time BIGINT NOT NULL, 
	"full" BOOLEAN NOT NULL, 
	file TEXT NOT NULL, 
	digest TEXT NOT NULL, 
	source TEXT NOT NULL, 
	reference TEXT NOT NULL, 
	PRIMARY KEY (number)
);
INSERT INTO "timetable_imports" VALUES(1,1797741478472354,1,'t.csv','6e2c10b78ff68cc75456b055f583cc6395aebf3d51d8b4bcc5bafcef7d2d58ca 8f1e54fd0f2f','typed t','');
CREATE TABLE tokens (
	sha256 TEXT NOT NULL, 
	name TEXT NOT NULL, 
	role TEXT NOT NULL, 
	areas TEXT NOT NULL, 
	expires BIGINT, 
	PRIMARY KEY (sha256)
);
CREATE TABLE users (
	name TEXT NOT NULL, 
	role TEXT NOT NULL, 
	areas TEXT NOT NULL, 
	password_hash TEXT NOT NULL, 
	PRIMARY KEY (name)
);
CREATE INDEX journal_by_train ON journal (area, train, seq) WHERE train IS NOT NULL;
CREATE INDEX journal_notable ON journal (area, seq) WHERE notable;
CREATE INDEX journal_by_time ON journal (area, time);
CREATE INDEX reports_by_time ON reports (area, time);
CREATE INDEX namings_by_description ON namings (area, description, time);
COMMIT;
