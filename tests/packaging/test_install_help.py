"""The installed completions in real shells, and the man pages in man."""

import re

import pytest

from lumad.modes import MODES

_BASH = """
read -ra COMP_WORDS <<<"$1"; [[ $1 == *" " ]] && COMP_WORDS+=("")
COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
. ~/.local/share/bash-completion/completions/$COMP_WORDS
$(complete -p $COMP_WORDS | sed 's/.*-F //')
printf '%s\\n' "${COMPREPLY[@]}"
"""
# zsh completes only at a terminal: this types the line, lists, and reads up to a marker. The keys are
# ones that a terminal passes on even before zsh has taken it over.
_ZSH = """
zmodload zsh/zpty
zpty shell zsh -fi
zpty -w shell 'PS1=; fpath+=(~/.local/share/zsh/site-functions); autoload compinit; compinit -uD'
zpty -w shell 'bindkey -e; bindkey ^T list-choices; bindkey ^B kill-whole-line'
zpty -w shell 'LISTMAX=999; unsetopt always_last_prompt; echo REA""DY'
zpty -r shell output '*READY*'
zpty -w shell "$1"$'\\C-t\\C-b''echo EN""D'
zpty -r shell output '*END*'
zpty -d shell
print -r -- $output
"""
_COMMANDS = {
    "bash": ("bash", "-c", _BASH, "bash"),
    "zsh": ("zsh", "-fc", _ZSH, "zsh"),
    "fish": ("fish", "-c", "complete -C $argv[1]"),
}


@pytest.fixture(autouse=True)
def _installed(user):
    user.leave_the_bus()
    user.environment["TERM"] = "xterm"
    user.run("lumactl", "install")


@pytest.mark.parametrize("shell", _COMMANDS)
def test_commands_options_and_values_are_completed(user, shell):
    (user.session.folder / "photo.png").touch()
    user.program(user.tools / "lumad", "")  # fish completes only what is on the PATH
    user.program(
        user.tools / "lumactl",
        r"""case $1 in preset) printf 'office  250\nnight  60\n';;
        status) printf 'DISPLAY  NAME\nDP-1  One\nDP-2  Two\n\nLight is in cd.\n';; esac""",
    )
    for line, wanted in {
        "lumactl set-": {"set-max", "set-mode"},
        "lumactl set-mode ": set(MODES),
        "lumactl set-curve --wait ": {"srgb", "gsdf", "gamma:2.2"},
        "lumactl set-night ": {"on", "off", "3400"},
        "lumactl set-temp ": {"native", "6500"},
        "lumactl simulate --mode ": set(MODES),
        "lumactl shader --pattern ": {"checker"},
        "lumactl status --": {"--json", "--display"},
        "lumactl calibrate ": {"import", "undo"},
        "lumactl calibrate import ": {"photo.png"},
        "lumactl preset ": {"office", "night"},
        "lumactl set-max -d ": {"DP-1", "DP-2"},
        "lumad --": {"--restore", "--config"},
    }.items():
        offered = set(re.sub(r"\x1b\[[\d;?]*\w", " ", user.run(*_COMMANDS[shell], line)).split())
        assert wanted <= offered, line
        assert not offered & {"250", "Light", "One"}, line


def test_man_shows_every_command_and_option(user):
    (user.home / ".local/bin").mkdir()
    user.environment |= {"PATH": f"{user.home}/.local/bin:{user.environment['PATH']}", "MANWIDTH": "200"}
    pages = {name: user.session.run("man", "--warnings", name) for name in ("lumactl", "lumad")}
    assert [page.stderr for page in pages.values()] == ["", ""]
    commands = re.findall(r"^    ([a-z-]+) ", user.run("lumactl", "--help"), re.MULTILINE)
    assert len(commands) > 15
    for text in (*(f"lumactl {command}\n" for command in commands), "--report", "cd/m²", "Exit status"):
        assert text in pages["lumactl"].stdout
    assert "--restore" in pages["lumad"].stdout
