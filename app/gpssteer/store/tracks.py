from gpssteer.store.reports import add_tracks as add_tracks
from gpssteer.store.reports import drop_tracks as drop_tracks
from gpssteer.store.reports import tracks_between as tracks_between
