"""What a long schedule, or many rules and presets, cost the installed service on a still screen."""

import contextlib
import time

from rig.screens.xserver import XServer
from stage import cpu_s, new_session, resident_mib
from tables import table

SECONDS = 60


def schedule(count, span_minutes=1440):
    """Spread over so long a time around noon, which it is in a session. Each entry changes both settings."""
    minutes = (
        720 + time.gmtime().tm_min + (number - count // 2) * span_minutes // count for number in range(count)
    )
    return "".join(
        f'[[schedule]]\nat = "{at // 60 % 24}:{at % 60:02}"\n'
        f'max = {100 + 50 * (number % 2)}\ntemperature = {5000 + 500 * (number % 2)}\ntransition = "12h"\n'
        for number, at in enumerate(minutes)
    )


def rules(count):
    """All hold, and each has a preset of its own."""
    return "".join(
        f'[preset.p{number}]\nmode = "fixed"\n[[rule]]\nfullscreen = false\npreset = "p{number}"\n'
        for number in range(count)
    )


CONFIGS = {
    "10 entries": schedule(10),
    "100 entries": schedule(100),
    "100 entries, a minute apart": schedule(100, 100),
    "100 entries, 100 rules and 100 presets": schedule(100) + rules(100),
}


def rows():
    """The services run side by side, so that each meets the same load."""
    with contextlib.ExitStack() as stack:
        services = []
        for text in CONFIGS.values():
            session = stack.enter_context(
                new_session(stack.enter_context(contextlib.closing(XServer.xvfb())))
            )
            session.devices.add_monitor()
            session.configure(text)
            session.start(settle=False)
            services.append(session.service)
        time.sleep(10)
        before_s = [cpu_s(each) for each in services]
        time.sleep(SECONDS)
        shares = [(cpu_s(each) - then_s) / SECONDS for each, then_s in zip(services, before_s, strict=True)]
        for name, service, share in zip(CONFIGS, services, shares, strict=True):
            yield name, f"{share * 100:.2f} %", f"{share / shares[0]:.1f}", f"{resident_mib(service):.1f} MiB"


if __name__ == "__main__":
    table("A schedule that is always changing the light", ("config", "of a core", "ratio", "memory"), rows())
