"""The conditions under which alarms are active. Each subject has a module with a function `raised(tx)`.

A condition is computed from what is stored, so an alarm clears when its cause does. The conditions run after
every write, so their cost must not grow with the history. `service.alarms.checking` lists the modules.
"""
