"""The menu of presets."""

import numpy as np
import pytest
from PIL import Image

from app.page.sidebar.presets import PRESETS, THUMBNAILS, describe_presets
from scripts.thumbnails import thumbnail


def test_each_preset_is_in_one_group_and_has_one_picture():
    listed = [preset["name"] for group in describe_presets() for preset in group["presets"]]
    assert sorted(listed) == sorted(PRESETS) == sorted(path.stem for path in THUMBNAILS.iterdir())


def test_the_menu_is_a_small_message():
    assert len(str(describe_presets())) < 30_000


@pytest.mark.long
def test_the_pictures_are_those_of_the_presets():
    for name in PRESETS:
        stored = np.array(Image.open(THUMBNAILS / f"{name}.png"), int)
        assert np.abs(stored - np.array(thumbnail(name))).max() <= 1, "run `make pictures`"
