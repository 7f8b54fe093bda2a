from mosa_core.workshops.web.rate_limit import RateLimiter


def test_attempts_come_back_after_a_minute():
    now = [0.0]
    attempts = RateLimiter(2, lambda: now[0])
    assert [attempts.take("a") for _ in range(3)] == [0, 0, 60]
    now[0] = 59.5
    assert (attempts.take("a"), attempts.take("b")) == (1, 0)
    now[0] = 60
    assert attempts.take("a") == 0
