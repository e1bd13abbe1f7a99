"""Rules by the windows that each display shows, for any desktop."""

from lumad import api

RULES = """mode = "fixed"
[[rule]]
application = "*.film"
fullscreen = true
display = "others"
dim = 0.2
[[rule]]
application = "*.film"
fullscreen = true
display = "showing"
dim = 1
[[rule]]
display = "unfocused"
dim = 0.5
"""


def applications(session):
    return session.call("Applications", interface=api.CLIENTS_INTERFACE).body[0]
