"""The user's language, for the window, the tray and notifications. Commands and logs stay in English."""

import gettext
from pathlib import Path

_catalogue = gettext.translation("lumad", Path(__file__).parent / "data/locale", fallback=True)

_ = _catalogue.gettext
ngettext = _catalogue.ngettext
pgettext = _catalogue.pgettext
