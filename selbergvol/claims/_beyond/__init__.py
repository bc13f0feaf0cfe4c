"""The claims for results and functions that go beyond the paper."""
