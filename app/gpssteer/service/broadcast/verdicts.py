from gpssteer.service.broadcast.frames import heard_fields as heard_fields
