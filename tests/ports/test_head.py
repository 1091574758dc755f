from tests.ports.programs import run


def require(at_s, target, k):
    return {"at": at_s, "require": {"ids": [target], "k": k}}


def test_a_camera_knows_the_k_that_it_watches_and_those_that_it_surveyed():
    known = []

    def a(node):
        def note():
            known.append((node.now_s, *map(node.head.required, ["east", "north", "other"])))

        note()
        yield node.head.survey()
        note()
        node.head.watch()
        node.head.on_change(note)
        node.at(40, node.head.rest)
        node.at(60, note)

    events = [require(20, "north", 3), require(30, "east", 2), require(50, "east", 4)]
    run(a=a, keys={"events": events})
    assert known == [(0, None, None, None), (8, 1, 1, None), (30, 2, 1, None), (60, 1, 1, None)]
