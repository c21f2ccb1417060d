"""A gateway in memory, and a sender to it that runs on a simulated clock, with no thread and no waiting."""

from gpssteer.service.notifications.sender import Sender


class FakeGateway:
    """This stands in for an address. `refuses` returns the cause for which a message fails, or None."""

    def __init__(self, position=1, refuses=lambda message: None):
        self.name, self.digest, self.refuses = f"address {position}", f"digest {position}", refuses
        self.heard = []

    def send(self, message, taken=None):
        cause = self.refuses(message)
        if not cause:
            self.heard.append(message)
        return cause

    def states(self, code):
        return [it.state for it in self.heard if f": {code} " in f"{it.title} "]


def sending_to(service, *addresses, exercise=True):
    """Return a function that lets some seconds pass, and then sends all that is due to each address."""
    now_s = [0.0]
    senders = [Sender(service, it, exercise=exercise, monotonic_s=lambda: now_s[0]) for it in addresses]

    def send(seconds=0):
        now_s[0] += seconds
        for sender in senders:
            while sender.turn():
                pass

    send()  # the first round registers each address
    return send
