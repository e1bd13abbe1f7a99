from hypothesis import given
from hypothesis import strategies as st

from lumad.control.rate_limit import RateLimit


@given(st.lists(st.floats(0, 3), max_size=200))
def test_whenever_loads_are_wanted_no_more_than_a_burst_goes_beyond_the_rate(gaps_s):
    limit, now_s, times_s = RateLimit(2), 100.0, []
    for gap_s in gaps_s:
        now_s += gap_s**3 / 9
        now_s += limit.wait_s(now_s)
        limit.count(now_s)
        times_s.append(now_s)
    assert all(count <= 24 + 2 * (now_s - began_s) + 1e-6 for count, began_s in enumerate(times_s[::-1], 1))


def test_a_fade_after_a_rest_or_a_command_does_not_wait():
    limit = RateLimit(2)
    for make_room in (lambda: None, limit.refill):
        make_room()
        for _ in range(24):
            assert limit.wait_s(100) == 0
            limit.count(100)
        assert limit.wait_s(100) == 0.5
