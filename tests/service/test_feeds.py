"""Each kind of feed, through its real transport, into the real service."""

import json
import signal
import sqlite3
import subprocess
from contextlib import closing

import pytest

from benchmarks.ports import free_port
from drivers.brokers import connect
from tests.kit import contacts
from tests.kit.areas import write_area
from tests.kit.brokers import PASSWORD
from tests.kit.processes import COMMAND, describer, eventually
from tests.kit.td import sf, td
from tests.kit.timetables import cif, train

STEPS = "0101,0103,KA,,,\n0103,0105,KB,,,\n0105,0107,KC,,,\n"
BITS = "address,bit,kind,name,invert\n0,0,track,KA\n0,1,track,KB\n0,2,track,KC,yes\n0,4,alarm,PSU\n"
KA, KB, KC_CLEAR, SPARE, PSU = 1, 2, 4, 8, 16
TD = "/topic/TD_ALL_SIG_AREA"
WEST_DEPARTURE = "from,to,location,event\n101,103,WEST,depart"


@pytest.fixture
def area(tmp_path):
    def make(feed, name="area"):
        toml = f'[inputs]\nmap = "inputs.csv"\n[[feeds]]\n{feed}'
        return write_area(tmp_path / name, STEPS, toml=toml, inputs_csv=BITS)

    return make


def up(service, area="NT"):
    eventually(lambda: service.feed(area)["up"], 60)
    return service


def shows(service, **berths):
    eventually(lambda: service.berths() == {k.strip("_"): v for k, v in berths.items()})


def send(server, topic, *bodies, retain=False):
    with closing(connect(server.broker)) as session:
        for body in bodies:
            text = body if isinstance(body, str) else json.dumps(body)
            session.publish(topic, text.encode(), retain=retain)


@pytest.mark.parametrize(
    "kind", [contacts.ModbusTcp, contacts.ModbusRtu, contacts.CmriNode, contacts.Multiplexer]
)
def test_contacts_step_and_a_gap_steps_nothing(kind, cable, area, start_service):
    far = kind(cable)
    far.byte = KC_CLEAR
    far.start()
    service = up(start_service(area(far.toml)))
    service.put("0101", "1A23")
    far.byte = KA | KC_CLEAR | SPARE
    shows(service, _0103="1A23")
    assert service.feed()["unnamed"] == {"address 00 bit 3": 1}

    far.stop()
    eventually(lambda: service.alarms() == ["feed-lost"])
    far.byte = KB | KC_CLEAR
    far.start()
    eventually(lambda: service.alarms() == ["may-have-moved"], 40)
    assert service.berths() == {"0103": "1A23"}

    service.put("0105", "2B00")
    far.byte = KB
    shows(service, _0103="1A23", _0107="2B00")
    far.byte = KB | PSU
    eventually(lambda: "equipment" in service.alarms())
    far.stop()


def test_inputs_are_learnt_again_after_the_database_was_locked(
    cable, area, start_service, tmp_path
):
    far = contacts.ModbusTcp(cable)
    far.byte = KC_CLEAR
    far.start()
    service = up(start_service(area(far.toml)))
    with closing(sqlite3.connect(tmp_path / "describer.db")) as rival:
        rival.execute("BEGIN IMMEDIATE")
        body = {"command": "interpose", "berth": "0101", "description": "1A23"}
        assert service.http.post("/areas/NT/commands", json=body).status_code == 503
    eventually(lambda: service.http.post("/areas/NT/commands", json=body).is_success)
    readings = far.readings
    eventually(lambda: far.readings > readings + 10 and service.feed()["up"])
    far.byte = KA | KC_CLEAR
    shows(service, _0103="1A23")
    far.stop()


def test_jmri(mosquitto, area, start_service):
    feed = 'type = "jmri-mqtt"\nprefix = "/trains/"\npublish = "td"\n'
    names = '[feeds.map]\n"sensor/LS2" = "track KB"\n'
    for sensor in ("KA", "LS2"):
        send(mosquitto, f"/trains/track/sensor/{sensor}", "INACTIVE", retain=True)
    service = up(start_service(area(feed + mosquitto.toml + names)))
    service.put("0101", "1A23")
    send(mosquitto, "/trains/track/sensor/LS9", "ACTIVE")
    send(mosquitto, "/trains/track/sensor/KA", "sideways", "ACTIVE", retain=True)
    shows(service, _0103="1A23")
    with closing(connect(mosquitto.broker)) as display:
        display.subscribe("td/0103")
        assert display.receive(10).body == b"1A23"
    status = json.loads(service.shell("status", "--format", "json").stdout)
    assert (status["state"], status["malformed"], status["not_named"]) == ("up", 1, 1)
    assert "track LS9" in service.shell("status", "--unnamed").stdout

    send(mosquitto, "/trains/track/$state", "lost", retain=True)
    eventually(lambda: service.alarms() == ["feed-lost"])
    send(mosquitto, "/trains/track/sensor/KA", "ACTIVE", retain=True)
    eventually(lambda: service.alarms() == [])
    send(mosquitto, "/trains/track/sensor/LS2", "ACTIVE")
    shows(service, _0105="1A23")

    mosquitto.kill()
    eventually(lambda: service.alarms() == ["feed-lost"])
    mosquitto.start()
    send(mosquitto, "/trains/track/sensor/KC", "ACTIVE", retain=True)
    eventually(lambda: service.alarms() == ["may-have-moved"])
    assert service.berths() == {"0105": "1A23"}
    assert PASSWORD not in service.log.read_text()


def simsig_track(name, clear, second=36000):
    fields = {"obj_id": f"T{name}", "obj_type": "track", "clear": str(clear), "time": str(second)}
    return f'"SG_MSG":{json.dumps(fields)}'


def answer_for_snapshot(rabbitmq, *occupied):
    with closing(connect(rabbitmq.broker)) as gateway:
        gateway.subscribe(TD)
        while b"snapshot" not in gateway.receive(60).body:
            pass
    tracks = (simsig_track(name, name not in occupied) for name in ("KA", "KB", "KC"))
    send(rabbitmq, TD, "{" + ",".join(tracks) + "}")


def test_simsig_and_network_rail_on_a_broker_that_is_killed(
    rabbitmq, area, start_service, tmp_path
):
    """One test, because the broker is slow to start. The test plays SimSig's part."""

    sim = start_service(area('type = "simsig"\ndate = 2026-03-02\n' + rabbitmq.toml))
    answer_for_snapshot(rabbitmq)
    up(sim).put("0101", "1A23")
    clock = {"clock": 36100, "interval": 500, "paused": True}
    send(rabbitmq, "/topic/SimSig", {"clock_msg": clock})
    send(rabbitmq, TD, "{", "{" + simsig_track("KA", False, 36100) + "}")
    shows(sim, _0103="1A23")
    assert sim.put("0107", "2B00")["records"][0]["time"] == "2026-03-02T10:01:40Z"
    assert sim.feed()["counts"]["malformed"] == 1

    feed = 'type = "network-rail"\ntopic = "/topic/NR"\ndurable = "box"\n' + rabbitmq.toml
    real = up(start_service(area(feed, "real"), db=tmp_path / "real.db"))
    step = [sf(2, "00", "05")]
    send(
        rabbitmq, "/topic/NR", [sf(0, "00", "04"), td("CC", 1, to="0101", descr="6F01")], "[{", step
    )
    shows(real, _0103="6F01")

    rabbitmq.kill()
    for service in (sim, real):
        eventually(lambda service=service: service.alarms() == ["feed-lost"])
    rabbitmq.start()
    answer_for_snapshot(rabbitmq, "KB")
    eventually(lambda: sim.alarms() == ["may-have-moved"])
    assert sim.berths() == {"0103": "1A23", "0107": "2B00"}
    up(real)
    send(rabbitmq, "/topic/NR", step, [sf(9, "00", "05")], [sf(10, "00", "07")])
    shows(real, _0105="6F01")
    assert real.feed()["counts"]["repeated"] >= 1
    assert PASSWORD not in sim.log.read_text() + real.log.read_text()


def test_lateness_is_by_simsigs_clock(rabbitmq, start_service, tmp_path):
    toml = f'[[feeds]]\ntype = "simsig"\ndate = 2026-03-02\n{rabbitmq.toml}'
    area = write_area(tmp_path / "nt", STEPS, toml=toml, reporting_csv=WEST_DEPARTURE)
    (file := tmp_path / "t.cif").write_text(cif(train("A00001", start="260302", end="260302")))
    describer("timetable", "import", file, "--db", tmp_path / "describer.db")
    sim = start_service(area)
    answer_for_snapshot(rabbitmq)
    up(sim).put("0101", "1A23")
    eventually(lambda: [t["standing"] for t in sim.get("/areas/NT/trains")] == ["matched"])
    clock = {"clock": 36240, "interval": 500, "paused": True}
    send(rabbitmq, "/topic/SimSig", {"clock_msg": clock})
    send(rabbitmq, TD, "{" + simsig_track("KA", False, 36240) + "}")
    [report] = eventually(lambda: sim.get("/reports/register", date="2026-03-02")["rows"])
    assert (report["time"][:19], report["late_seconds"]) == ("2026-03-02T10:04:00", 240)


def test_reports_go_to_a_broker(mosquitto, start_service, tmp_path):
    toml = f'[[outputs]]\nname = "OUT"\ntype = "mqtt"\n{mosquitto.toml}'
    area = write_area(tmp_path / "nt", STEPS, toml=toml, reporting_csv=WEST_DEPARTURE)
    with closing(connect(mosquitto.broker)) as reader:
        reader.subscribe("DESCRIBER_REPORTS")
        service = start_service(area)
        service.see("track KA clear")
        service.put("0101", "1A23")
        service.see("track KA occupied")
        report = json.loads(reader.receive(20).body)
    assert [report[key] for key in ("description", "location", "event")] == [
        "1A23",
        "WEST",
        "depart",
    ]


def vstp():
    places = [
        {"location": {"tiploc": {"tiploc_id": "WEST"}}, "scheduled_departure_time": "100000"},
        {"location": {"tiploc": {"tiploc_id": "EAST"}}, "scheduled_arrival_time": "101500"},
    ]
    schedule = {
        "CIF_train_uid": "Z00001",
        "CIF_stp_indicator": "N",
        "transaction_type": "Create",
        "schedule_start_date": "2026-03-02",
        "schedule_end_date": "2026-03-02",
        "schedule_days_runs": "1111111",
        "schedule_segment": [{"signalling_id": "6Z01", "schedule_location": places}],
    }
    return {"VSTPCIFMsgV1": {"schedule": schedule}}


def test_a_durable_follower_misses_nothing_and_takes_vstp(rabbitmq, start_service, tmp_path):
    feed = 'topic = "/topic/KEPT"\nvstp_topic = "/topic/VSTP"\ndurable = "follower"\n'
    toml = f'mode = "follow"\n[[feeds]]\ntype = "network-rail"\n{feed}{rabbitmq.toml}'
    service = up(start_service(write_area(tmp_path / "follower", toml=toml)))
    send(rabbitmq, "/topic/KEPT", [td("CC", 0, to="0101", descr="1A23")])
    send(rabbitmq, "/topic/VSTP", vstp())
    eventually(lambda: service.berths() and service.feed()["counts"].get("schedules") == 1)
    service.kill()
    send(rabbitmq, "/topic/KEPT", [td("CA", 5, from_="0101", to="0103", descr="1A23")])
    service.start()
    shows(service, _0103="1A23")
    assert service.alarms() == []


@pytest.mark.parametrize("kind", ["stomp", "mqtt"])
def test_a_second_describer_follows_the_first(kind, request, start_service, tmp_path):
    server = request.getfixturevalue("rabbitmq" if kind == "stomp" else "mosquitto")
    topic = f'topic = "{"/topic/" * (kind == "stomp")}OUT"\n{server.toml}'
    toml = f'mode = "follow"\n[[feeds]]\ntype = "network-rail"\ndurable = "second"\n{topic}'
    second = up(start_service(write_area(tmp_path / "second", toml=toml), db=tmp_path / "2.db"))
    toml = f'[[outputs]]\nname = "OUT"\ntype = "{kind}"\nheartbeat_seconds = 1\n{topic}'
    first = start_service(write_area(tmp_path / "first", STEPS, toml=toml))
    first.see("track KA clear", "track KB clear")
    first.put("0101", "1A23")
    first.put("0107", "2B00")
    first.see("track KA occupied")
    shows(second, _0103="1A23", _0107="2B00")

    server.signal(signal.SIGSTOP)
    try:
        first.see("track KB occupied")
        first.command("cancel", berth="0107")
        eventually(lambda: "output-failed" in first.alarms(), 30)
        first.put("0101", "6F01")
        first.kill()
    finally:
        server.signal(signal.SIGCONT)
    first.start()
    shows(second, _0105="1A23", _0101="6F01")
    assert first.berths() == second.berths()
    eventually(lambda: "output-failed" not in first.alarms())


def test_record_then_replay_and_inject(cable, area, start_service, tmp_path):
    far, log = contacts.ModbusTcp(cable), tmp_path / "contacts.log"
    far.byte = KC_CLEAR
    far.start()
    recorder = subprocess.Popen([*COMMAND, "record", area(far.toml), "--out", log])
    eventually(lambda: far.readings > 1)
    far.byte = KA | KC_CLEAR
    eventually(lambda: "occupied" in log.read_text())
    recorder.terminate()
    assert recorder.wait() == 0
    far.stop()
    assert "not-described" in describer("replay", tmp_path / "area", log, "--format", "json").stdout
    assert "File exists" in describer("record", tmp_path / "area", "--out", log, status=1).stderr

    service = start_service(write_area(tmp_path / "plain", STEPS))
    service.put("0101", "1A23")
    service.shell("inject", log, "--speed", 0)
    assert service.berths() == {"0103": "1A23"}


@pytest.mark.parametrize("kind", ["rabbitmq", "mosquitto"])
def test_a_wrong_password_is_an_alarm_that_does_not_show_it(kind, request, area, start_service):
    url = request.getfixturevalue(kind).url
    feed = f'type = "network-rail"\nurl = "{url}"\nusername = "box"\npassword_env = "WORD"\n'
    service = start_service(area(feed), WORD="open-sesame")
    eventually(lambda: "the broker said" in service.feed()["reason"])
    assert service.alarms() == ["feed-lost"]
    assert "sesame" not in service.log.read_text() + str(service.get("/areas/NT/alarms"))


@pytest.mark.parametrize(
    ("feed", "cause"),
    [
        ('url = "mqtt://127.0.0.1"\npassword = "sesame"', "use password_env or password_file"),
        ('url = "mqtt://me:sesame@127.0.0.1"', "put the name in username"),
        (f'url = "mqtt://127.0.0.1:{free_port()}"\npassword_env = "NOWHERE"', "has no NOWHERE"),
        ('url = "http://127.0.0.1"', "expected mqtt://HOST:PORT"),
    ],
    ids=["password", "login", "environment", "scheme"],
)
def test_mistakes_in_a_feed(feed, cause, area):
    told = describer("run", area(f'type = "jmri-mqtt"\n{feed}\n'), status=1).stderr
    assert cause in told
    assert "sesame" not in told
