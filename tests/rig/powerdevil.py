"""A stand-in for PowerDevil, after org.kde.ScreenBrightness.xml and its Display's, in its source."""

from jeepney import HeaderFields, new_error, new_method_return

from rig.stand_in import StandIn, path_of

BRIGHTNESS = "org.kde.ScreenBrightness"


class PowerDevil(StandIn):
    def __init__(self, session, **displays):
        """Each display is its label, and whether it is internal."""
        self.displays, self.sets = displays, []
        self.codes = dict.fromkeys(displays, 5000)
        super().__init__(session.bus.address, BRIGHTNESS, {})

    def set(self, name, code):
        self.codes[name] = code
        self.signal(path_of(BRIGHTNESS), BRIGHTNESS, "BrightnessChanged", "siss", name, code, ":1.1", "")

    def answer(self, call, member):
        fields = call.header.fields
        path, signature = fields[HeaderFields.path], fields.get(HeaderFields.signature)
        if member == "GetAll" and (found := self._properties(path, *call.body)):
            return new_method_return(call, "a{sv}", (found,))
        if (fields.get(HeaderFields.interface), member, signature) != (
            f"{BRIGHTNESS}.Display",
            "SetBrightness",
            "iu",
        ):
            return new_error(call, "org.freedesktop.DBus.Error.UnknownMethod")
        name, (code, flags) = path.rpartition("/")[2], call.body
        self.sets.append((name, code, flags))
        self.set(name, code)
        return new_method_return(call)

    def _properties(self, path, interface):
        name = path.removeprefix(path_of(BRIGHTNESS) + "/")
        if (path, interface) == (path_of(BRIGHTNESS), BRIGHTNESS):
            return {"DisplaysDBusNames": ("as", list(self.displays))}
        if name not in self.displays or interface != f"{BRIGHTNESS}.Display":
            return None
        label, internal = self.displays[name]
        codes = {"Brightness": ("i", self.codes[name]), "MaxBrightness": ("i", 10_000)}
        return {"Label": ("s", label), "IsInternal": ("b", internal), **codes}
