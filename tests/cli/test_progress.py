from bwbb import Progress
from bwbb.display.progress import Display
from bwbb.system import clock


def test_plain_lines_are_few_and_end_with_the_latest_news(capsys, monkeypatch):
    now = [0.0]
    monkeypatch.setattr(clock, "now", lambda: now[0])
    display = Display(0.0, quiet=False)
    for step in range(1000):
        now[0] = step / 10
        display.update(Progress(now[0], 5, 2000 - step, None, "annealing", news=True))
    now[0] = 200
    display._tick()
    lines = capsys.readouterr().err.splitlines()
    assert 10 <= len(lines) <= 25
    assert lines[-1] == "99.9 s  5 <= bandwidth <= 1001  annealing"


def test_a_terminal_gets_one_line_that_fits_and_is_erased(capsys, monkeypatch):
    monkeypatch.setattr("bwbb.display.console.columns", lambda _: 50)
    with Display(clock.now(), quiet=False) as display:
        display.update(Progress(0, 5, 9, 8, "clause learning on a great many blocks"))
        display._tick()
    drawn = capsys.readouterr().err
    *_, shown, blank, rest = drawn.split("\r")
    assert "5 <= bandwidth <= 9  trying 8: clause" in shown and len(shown) < 50
    assert (blank, rest) == (" " * len(shown), "")
    assert "\n" not in drawn and "\x1b" not in drawn


def test_compiling_is_announced_once(capsys):
    with Display(0.0, quiet=False):
        pass
    with Display(0.0, quiet=False):
        for _ in range(2):
            with clock.compiling():
                stopped = clock.now()
                assert clock.now() == stopped
    assert capsys.readouterr().err.count("Compiling") == 1
