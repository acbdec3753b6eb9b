"""nbval moves no control, so each chapter's lab is called at every corner of its own."""

import pytest

from lab_cells import chapters, lab_cells, made_by


@pytest.mark.parametrize("chapter", chapters(), ids=lambda path: path.stem)
def test_a_chapters_lab_draws_at_every_corner(chapter):
    (source,) = lab_cells(chapter)
    lab = made_by(source)
    assert 3 <= len(lab.controls) <= 5
    assert lab.frame() == lab.frame(seed=lab.seed) != lab.frame(seed=lab.seed + 1)
    frames = [lab.frame(**corner) for corner in lab.corners()]
    assert len({frame.png for frame in frames}) > len(frames) / 2
    assert not [frame.text for frame in frames if " nan" in frame.text or "encountered in" in frame.text]
