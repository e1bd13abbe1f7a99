"""Stands in for ArgyllCMS's spotread: its prompts and results, with the light asked of the test's process."""

import os
import socket
import sys

PORTS = (
    " -c listno            Set communication port from the following list (default 1)\n    1 = '/dev/ttyS0'\n"
)
METER = "    2 = '/dev/bus/usb/001/005 (X-Rite i1 DisplayPro, ColorMunki Display)'\n"
HABITS = os.environ.get("SPOTREAD_HABITS", "").split()


def prompt(text):
    print(text, end="", flush="unflushed" not in HABITS)
    key = os.read(0, 3)[:1]
    print()
    return key not in (b"q", b"Q", b"\x1b", b"")


def main():
    sys.stdout.reconfigure(line_buffering=True)
    if "-?" in sys.argv:
        sys.exit(PORTS + METER * ("absent" not in HABITS))
    if sys.argv[1:5] != ["-e", "-x", "-c", "2"] or not os.environ.get("ARGYLL_NOT_INTERACTIVE"):
        sys.exit("Unknown, inappropriate or no instrument detected")
    light = socket.socket(socket.AF_UNIX)
    light.connect(os.environ["SPOTREAD_LIGHT"])
    answers = light.makefile()
    if "calibrates" in HABITS:
        print("Spot read needs a calibration before continuing\n\nPlace cap on the instrument,")
        print(" and then hit any key to continue,")
        prompt(" or hit Esc or Q to abort: ")
        print("Calibration complete")
    while True:
        print("\nPlace instrument on spot to be measured,")
        if not prompt("Hit ESC or Q to exit, any other key to take a reading: "):
            print("Spot read stopped at user request!")
            if not prompt("Hit Esc or Q to give up, any other key to retry:"):
                return
            continue
        light.sendall(b"?\n")
        answer = answers.readline().split()
        if answer == ["misread"]:
            print("\nSpot read failed due to misread (General measurement error)")
            prompt("Hit Esc or Q to give up, any other key to retry:")
        elif len(answer) != 3:
            print("\nGot fatal error 'Communications failure' (USB read failed)")
            return
        else:
            x, y, z = map(float, answer)
            print(f"\n Result is XYZ: {x:f} {y:f} {z:f}, Yxy: {y:f} {x / (x + y + z):f} {y / (x + y + z):f}")


if __name__ == "__main__":
    main()
