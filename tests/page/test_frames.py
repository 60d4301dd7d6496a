"""What a frame repeats, and what it leaves out because the browser has it."""

from app.page.explore.frames import SideFrames
from tests.page.sides import linked, run_to, started


def test_curves_come_with_each_analysis_and_counts_with_each_frame():
    left, right = run_to(started(linked("")), 5000)
    frames = SideFrames()

    def frame(*groups):
        assert left.summary
        return frames.frame(right, left, list(groups))

    first = frame("running")
    run_to([right], 5100)
    second = frame("running")
    assert "running" in first
    assert "running" not in second
    assert second["rows"]["mean"] == first["rows"]["mean"]
    assert second["rows"]["crossings"] != first["rows"]["crossings"]
    assert "correlogram" in frame("correlograms")
    assert "correlogram" not in frame("correlograms")
    left.analyse_anew()  # A plot holds both sides, so either one's news brings both.
    assert "correlogram" in frame("correlograms")
