"""What a tool is asked, and how its answers are marked and diagnosed."""
