"""The rules that turn the situation into a directive: what to advise, and when to advise again."""
