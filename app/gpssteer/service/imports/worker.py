from gpssteer.service.imports.files import import_in_child as import_in_child
from gpssteer.service.imports.files import set_up as set_up
