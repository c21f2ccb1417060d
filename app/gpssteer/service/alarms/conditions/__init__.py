"""When each alarm is active: one module a subject, each with a function `raised(tx)`.

A condition is worked out from what is stored, so an alarm clears with its cause. The conditions run after
every write, so none may cost more as the history grows. `alarms.checking` lists the modules.
"""
