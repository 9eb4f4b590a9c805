"""Check each step of a budget by itself: type numbers into it, and compare with refimpl."""
