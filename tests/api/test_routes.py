"""The routes that show and change an area, and how they refuse."""

import json


def test_the_routes(site):
    assert site.http.get(f"{site.url}/healthz").status_code == 200
    assert site.http.put("/areas/nt/berths/1", json={"description": "1a23"}).status_code == 200
    assert site.see("track KA clear", "track ZZ clear")["ignored"] == ["track ZZ"]
    step = site.see("track ka OCCUPIED")["records"][-1]
    assert (step["type"], step["from"], step["to"]) == ("step", "0001", "0002")
    assert site.berths() == {"0002": "1A23"}
    assert site.http.delete("/areas/NT/berths/0002").status_code == 200
    assert site.berths() == {}

    paths = site.get(f"{site.url}/schema/openapi.json")["paths"]
    assert set(paths["/api/v1/areas/{area}/berths/{berth}"]) == {"put", "delete"}


def test_a_bad_request_says_why_and_applies_nothing(site):
    site.see("track KA clear")
    good = {"kind": "track", "name": "KA", "state": "occupied"}
    half_good = json.dumps([good, good | {"state": "x"}])
    for method, path, body, status, cause in [
        ("PUT", "NT/berths/1", '{"description": "1A 23"}', 400, "not a description"),
        ("PUT", "NT/berths/1", '{"description": 5}', 400, "str"),
        ("PUT", "NT/berths/1", "{", 400, ""),
        ("PUT", "NT/berths/1", "", 400, ""),
        ("PUT", "NT/berths/1", b'{"description": "\xff"}', 400, ""),
        ("PUT", "NT/berths/77", '{"description": "1A23"}', 404, "no berth 0077"),
        ("PUT", "NT/berths/a b", '{"description": "1A23"}', 404, "not a berth name"),
        ("PUT", "ZZ/berths/1", '{"description": "1A23"}', 404, "no area"),
        ("POST", "NT/commands", '{"command": "move", "berth": "1", "to": "2"}', 409, "empty"),
        ("POST", "NT/commands", '{"command": "explode"}', 400, "explode"),
        ("POST", "NT/indications", half_good, 400, "not a track state"),
        ("POST", "NT/indications", "[" * 100_000, 400, ""),
        ("POST", "NT/indications", " " * 2_000_000, 413, ""),
    ]:
        answer = site.http.request(method, f"/areas/{path}", content=body)
        assert answer.status_code == status, (path, answer.text)
        assert cause in answer.json()["detail"]
    assert (site.berths(), site.alarms()) == ({}, [])


def test_a_command_is_refused_if_the_berth_is_not_as_expected(site):
    def interpose(description, expected):
        body = {"description": description, "expect": {"description": expected}}
        return site.http.put("/areas/NT/berths/1", json=body)

    assert interpose("1A23", None).status_code == 200
    refused = interpose("2B00", None)
    assert (refused.status_code, set(refused.json())) == (409, {"status_code", "detail"})
    assert interpose("3C00", "1A23").status_code == 200
    assert site.berths() == {"0001": "3C00"}


def test_a_refresh_triggers_nothing(site):
    site.see("track KA clear")
    site.put("1", "1A23")
    body = [{"kind": "track", "name": "KA", "state": "occupied"}]
    site.http.post("/areas/NT/indications?refresh=true", json=body).raise_for_status()
    assert site.berths() == {"0001": "1A23"}


def test_a_body_may_be_1_mib_and_a_scan_10000_indications(site):
    def status(**body):
        return site.http.post("/areas/NT/indications", **body).status_code

    assert status(content="[]".ljust(1024 * 1024)) == 200
    assert status(content="[]".ljust(1024 * 1024 + 1)) == 413
    indication = {"kind": "track", "name": "KA", "state": "clear"}
    assert status(json=[indication] * 10_000) == 200
    assert status(json=[indication] * 10_001) == 400


def test_health_is_for_the_node_or_for_one_area(site):
    def health(**query):
        return site.stranger.get("/healthz", params=query).status_code

    assert [health(), health(area="ea"), health(area="ZZ")] == [200, 200, 503]
