from stepping_tables.loading import area_folder, load_area
from tests.kit.areas import write_area


def test_with_no_picture_every_displayed_berth_is_laid_out_once(tmp_path):
    demo = area_folder("demo")
    links = "[[links]]" + (demo / "area.toml").read_text().partition("[[links]]")[2]
    berths = (demo / "berths.csv").read_text().replace("0105,,Down Main,down,", "0105,,,,blind")
    area = load_area(
        write_area(
            tmp_path, toml=links, steps_csv=(demo / "steps.csv").read_text(), berths_csv=berths
        )
    )
    diagram = area.diagram
    assert sorted(w.berth for w in diagram.windows if w.position == 1) == sorted(
        set(area.berths) - {"0105", "YARD"}
    )
    spots = [(x, w.y) for w in diagram.windows for x in range(w.x, w.x + w.width)]
    assert len(spots) == len(set(spots))
    assert diagram.width <= 160
    x = {window.berth: window.x for window in diagram.windows}
    assert x["0103"] < x["0107"]
    assert x["0134"] < x["0136"]


def test_a_line_shows_its_tracks_and_signals_and_names_where_else_a_train_can_go(tmp_path):
    steps = "1,3,KA,,7,\n1,9,KA,,,POINTS 31 REVERSE"
    diagram = load_area(write_area(tmp_path, steps)).diagram
    [first, *_] = diagram.windows
    [caption] = [each for each in diagram.lettering if each.role == "label"]
    assert (caption.text, caption.y) == ("to 0009", first.y + 1)
    assert set(diagram.inputs()) == {("track", "KA"), ("signal", "7")}


def test_a_long_chain_is_wrapped_to_fit_the_panel(tmp_path):
    steps = "".join(f"{number},{number + 1},T{number}\n" for number in range(1, 40))
    diagram = load_area(write_area(tmp_path, steps)).diagram
    assert len(diagram.windows) == 40
    assert 140 < diagram.width <= 160
