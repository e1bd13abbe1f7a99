"""gnome-session needs systemd, and GDM a real seat. These answer as their interface files say."""

from jeepney import new_method_return

from rig.services.stand_in import StandIn, path_of

_SESSION, _GDM = "org.gnome.SessionManager", "org.gnome.DisplayManager"
_IDLE = 8  # among the actions that can be inhibited


class SessionManager(StandIn):
    def __init__(self, address):
        properties = {(_SESSION, "SessionIsActive"): ("b", True), (_SESSION, "InhibitedActions"): ("u", 0)}
        super().__init__(address, _SESSION, properties)

    @property
    def idleness_inhibited(self):
        return bool(self.properties[_SESSION, "InhibitedActions"][1] & _IDLE)

    def answer(self, call, member):
        if member == "RegisterClient":
            return new_method_return(call, "o", (f"{path_of(_SESSION)}/Client1",))
        if member not in ("Inhibit", "Uninhibit"):
            return super().answer(call, member)
        self.change(
            path_of(_SESSION), _SESSION, "InhibitedActions", call.body[3] if member == "Inhibit" else 0
        )
        return new_method_return(call, "u", (1,)) if member == "Inhibit" else new_method_return(call)


class DisplayManager(StandIn):
    """Without one, the shell has no lock screen."""

    def __init__(self, address):
        super().__init__(address, _GDM, {(f"{_GDM}.Manager", "Version"): ("s", "48.0")})
