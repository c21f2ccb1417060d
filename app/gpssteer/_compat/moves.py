"""Where each released module, class and function is now. All paths are inside `gpssteer`.

A key is `module`, for one that moved whole, or `module:name`. A value is always a present place, so change it
when that moves again. Modules that were private in 1.2 are here if a pickle can name one of their classes.
"""

MOVED: dict[str, str] = {}
