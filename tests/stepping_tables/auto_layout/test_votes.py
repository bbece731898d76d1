from stepping_tables.auto_layout.votes import Votes


def test_many_weak_votes_between_two_groups_outweigh_one_stronger():
    votes = Votes()
    for group in "ab":
        for number in range(3):
            votes.add(f"{group}{number}", f"{group}{number + 1}", 100)
    votes.add("a3", "b3", 5)
    for number in range(3):
        votes.add(f"a{number}", f"b{number}", -2)
    votes.add("c", "d", -1)
    sides = votes.decide()
    assert len({sides[f"a{number}"] for number in range(4)}) == 1
    assert sides["a0"] == (sides["b3"][0], -sides["b3"][1])
    assert sides["c"][0] == sides["d"][0] != sides["a0"][0]


def test_a_thing_that_was_joined_early_gives_way_to_its_other_neighbours():
    votes = Votes()
    votes.add("thing", "strong", 10)
    for name in ("one", "two"):
        votes.add("thing", name, 6)
    for name in ("one", "two"):
        votes.add("strong", name, -9)
    sides = votes.decide()
    assert sides["thing"] == sides["one"] != sides["strong"]
