import pytest
from ground_tracks import scene_at, standing, tracks_at

from avitrack_ros.coverage.lost_people import LostPeople


def cover_after(*instants):
    lost = LostPeople()
    for time_s, *tracks in instants:
        lost.follow(tracks_at(time_s, *tracks))
    return lost.doubt(scene_at(0).coverage).at([(2, 3), (4, 3)]).tolist()


STOOD = [(0, standing(1, (2, 3))), (4, standing(1, (2, 3))), (4.1,)]


def test_ground_where_someone_stood_when_they_were_lost_is_unknown():
    assert cover_after(*STOOD, (50,)) == [-1, 0]


@pytest.mark.parametrize(
    "instants",
    [
        [*STOOD, (70,)],
        [*STOOD, (9, standing(2, (2.5, 3), velocity=(1, 0)))],
        STOOD[1:],
        [STOOD[0], (4, standing(1, (2, 3), velocity=(1.3, 0))), (4.1,)],
    ],
    ids=["long ago", "they walked on", "a flicker", "lost while walking"],
)
def test_otherwise_it_is_not_doubted(instants):
    assert cover_after(*instants) == [0, 0]
