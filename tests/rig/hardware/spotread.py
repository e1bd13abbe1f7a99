"""Stands in for ArgyllCMS 2.3.1's spotread, with the light asked of the test's process.

Its prompts, their order, and which of them are flushed are those of spotread.c and instappsup.c. Like a C
program, it flushes whole lines only on a terminal. It lists and probes serial ports as icoms_ux.c does.
"""

import os
import re
import socket
import sys
from pathlib import Path

HABITS = os.environ.get("SPOTREAD_HABITS", "").split()
LIGHT = Path(os.environ.get("SPOTREAD_LIGHT", ""))
CAP = "Place cap on the instrument, or place on a dark surface,\nor place on the calibration reference,"
GREY = "Place the instrument on a 80% white test patch,"
RETRY = "Hit Esc or Q to give up, any other key to retry:"
TYPES = """ -y n|l                 i1D3: Non-Refresh display [Default,CB1]
    r|c                 i1D3: Refresh display [CB2]
"""
LAST_OPTIONS = """ -X file.ccmx         Apply Colorimeter Correction Matrix
 -X file.ccss         Use Colorimeter Calibration Spectral Samples for calibration
 -D [level]           Print debug diagnostics to stderr"""


def ports():
    """A probe leaves the port's name in the file `probed`. /dev/ttyUSB1 has a Klein K-10."""
    excluded = re.split("[;,]", os.environ.get("ARGYLL_EXCLUDE_SERIAL_SCAN", ""))
    found = [] if "absent" in HABITS else ["/dev/bus/usb/001/005 (X-Rite i1 DisplayPro, ColorMunki Display)"]
    for port in sorted(map(str, Path("/dev").iterdir())):
        if re.match("/dev/(ttyUSB|ttyHS|rfcomm)", port):
            if probed := port not in excluded:
                with LIGHT.with_name("probed").open("a") as log:
                    print(port, file=log)
            found.append(port + " (Klein K-10)" * (probed and port == "/dev/ttyUSB1"))
    return [*found, "/dev/ttyS0"]


def usage(names, diagnostic=""):
    remark = " !! Disabled - no firmware !!" * ("firmwareless" in HABITS)
    listed = "".join(
        f"    {number} = '{name}'{remark * (number == 1)}\n" for number, name in enumerate(names, 1)
    )
    heading = " -c listno            Set instrument port from the following list (default 1)"
    types = TYPES * ("absent" not in HABITS)
    other = f" {'  ' if types else '-y'} l|c                 Other: l = LCD, c = CRT\n"
    sys.exit(f"{diagnostic}{heading}\n{listed}{types}{other}{LAST_OPTIONS}")


def prompt(text, flush=True):
    print(text, end="", flush=flush and "unflushed" not in HABITS)
    key = os.read(0, 3)[:1]
    print()
    return key not in (b"q", b"Q", b"\x1b", b"")


def calibrate(setup, failures=0):
    going = prompt(f"\n{setup}\n and then hit any key to continue,\n or hit Esc or Q to abort: ")
    for _ in range(failures):
        if going:
            print("Calibration failed with 'Measurement misread' (Dark reading is not valid (too light))")
            going = prompt("Hit any key to retry, or Esc or Q to abort:\n", flush=False)
    if not going:
        print("\nSpot read got abort or error from calibration")
        sys.exit()
    print("Calibration complete", flush=True)


def result(x, y, z):
    print(f"\n Result is XYZ: {x:f} {y:f} {z:f}, Yxy: {y:f} {x / (x + y + z):f} {y / (x + y + z):f}")


def offer():
    print("\nPlace instrument on spot to be measured,\n'h' to toggle high res., 'k' to do a calibration")
    return "Hit ESC or Q to exit, any other key to take a reading: "


def read_spots(light):
    answers, due = light.makefile(), "calibrates" in HABITS
    while True:
        if due:
            print("\nSpot read needs a calibration before continuing")
            calibrate(CAP, HABITS.count("too-light"))
        due = False
        if not prompt(offer()):
            print("\nSpot read stopped at user request!")
            if not prompt(RETRY):
                return
            continue
        light.sendall(b"?\n")
        match answers.readline().split():
            case ["misread"]:
                print("\nSpot read failed due to misread (General measurement error)")
                prompt(RETRY)
            case ["misplaced"]:
                print("\nSpot read failed due to the sensor being in the wrong position")
                print("(Sensor should be in surface position)")
                print(offer())
                result(1, 1, 1)  # whoever turns the dial also presses the meter's button
            case ["uncalibrated" | "unsynchronised" as state]:
                print("\nSpot read failed because instruments needs calibration.")
                calibrate(*((CAP, HABITS.count("too-light")) if state == "uncalibrated" else (GREY,)))
            case [x, y, z, *then]:
                result(float(x), float(y), float(z))
                due = then == ["expired"]
            case _:
                print("\nGot fatal error 'Communications failure' (USB read failed)")
                return


def main():
    sys.stdout.reconfigure(line_buffering=sys.stdout.isatty(), write_through=False)
    names = ports()
    if "-?" in sys.argv:
        usage(names)
    chosen = names[int(sys.argv[4]) - 1] if sys.argv[1:4] == ["-e", "-x", "-c"] else ""
    if "(" not in chosen or not os.environ.get("ARGYLL_NOT_INTERACTIVE"):
        sys.exit("Unknown, inappropriate or no instrument detected")
    if "-yz" in sys.argv:
        usage(names, "Diagnostic: Failed to locate display type matching 'z'\n")
    LIGHT.with_name("options").write_text("\n".join(sys.argv[5:]))
    if "forbidden" in HABITS:
        print(
            f"usb_open_port: open '{chosen.split()[0]}' config 1 failed (-1) (Permissions ?)", file=sys.stderr
        )
    if "busy" in HABITS or "forbidden" in HABITS:
        print(
            "Failed to initialise communications with instrument\nor wrong instrument or bad configuration!"
        )
        print("('Communications failure' + 'Communications failure')")
        sys.exit(255)
    light = socket.socket(socket.AF_UNIX)
    light.connect(str(LIGHT))
    read_spots(light)


if __name__ == "__main__":
    main()
