from gpssteer.follow.follower import run as run
