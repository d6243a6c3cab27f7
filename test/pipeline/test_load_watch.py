import pytest

from avitrack_ros.pipeline.load_watch import LoadWatch


def verdicts(dropped_in, restart_s=None):
    """Each second, for a node that is offered 100 frames a second and reports every other second."""
    watch, worked, dropped, found = LoadWatch(), 0, 0, []
    for now_s in range(60):
        worked, dropped = (
            (0, 0) if now_s == restart_s else (worked + 100 - dropped_in(now_s), dropped + dropped_in(now_s))
        )
        if now_s % 2 == 0:
            watch.count("north", worked, dropped, now_s)
        watch.judge(now_s)
        found.append((watch.is_overloaded, watch.share))
    return found


@pytest.mark.parametrize("hitch_s", [1, 20, 21])
def test_one_hitch_is_no_overload(hitch_s):
    assert not any(overloaded for overloaded, _ in verdicts(lambda now_s: 90 * (now_s == hitch_s)))


def test_a_spell_of_overload_begins_once_and_ends_once():
    found = verdicts(lambda now_s: 30 * (10 <= now_s < 35))
    spell = [now_s for now_s, (overloaded, _) in enumerate(found) if overloaded]
    assert spell == list(range(spell[0], spell[-1] + 1)) and 10 < spell[0] < 20 and 35 < spell[-1] < 50
    assert found[30][1] == pytest.approx(0.7)


def test_a_restart_of_the_counts_is_neither_loss_nor_gain():
    assert {round(share, 2) for _, share in verdicts(lambda now_s: 20, restart_s=30)[14:]} == {0.8}


def test_a_start_is_not_judged_early_and_an_end_is_no_recovery():
    watch = LoadWatch()
    for now_s in range(40):
        watch.count("north", 50 * min(now_s, 20), 50 * min(now_s, 20), now_s)
        watch.judge(now_s)
        assert watch.is_overloaded == (now_s > 11)
