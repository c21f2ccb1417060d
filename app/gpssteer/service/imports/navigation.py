from gpssteer.service.broadcast.observations import import_nav_file as import_nav_file
