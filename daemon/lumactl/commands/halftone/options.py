"""Checks the options that both commands take, and makes the plan."""

from argparse import Namespace

import numpy as np

from lumactl.errors import complain
from lumactl.halftone import plan as plans
from lumactl.halftone.branches import DEFAULT_STRENGTHS, Light
from lumactl.halftone.patterns import DEFAULT_PATTERN, PATTERNS, QUAD_ORDERS
from lumactl.halftone.plan import Options, Plan
from lumad import values
from lumad.light.panel import DEFAULT_GAMMA
from lumad.values import InvalidValue

_NOTICEABLE_LOSS = 0.005


def plan(arguments: Namespace) -> tuple[Plan, Light]:
    """Return the plan and the response that it is made for. Warn of options that are unwise."""
    options = _checked(arguments)
    if options.quad and (arguments.branches or options.strength):
        complain("--quad has no branches, so --branches and --strength do nothing")
    elif options.branches == "linear" and options.strength:
        complain("linear branches have no strength, so --strength does nothing")
    if arguments.inversion and PATTERNS[options.pattern].flickers(arguments.inversion):
        complain(
            f"{options.pattern} will flicker under {arguments.inversion} inversion: use {DEFAULT_PATTERN}"
        )
    response = _response(arguments)
    made = plans.make(options, response)
    if made.worst_loss > _NOTICEABLE_LOSS:
        complain(f"light tones lose up to {made.worst_loss * 100:.1f} % of white: use --branches hybrid")
    return made, response


def _checked(arguments: Namespace) -> Options:
    pattern = values.check_choice(arguments.pattern or DEFAULT_PATTERN, "pattern", tuple(PATTERNS))
    if arguments.quad and pattern not in QUAD_ORDERS:
        raise InvalidValue(f"--quad takes the pattern {' or '.join(QUAD_ORDERS)}")
    if arguments.overlap is not None and not arguments.quad:
        raise InvalidValue("--overlap needs --quad")
    return Options(
        pattern=pattern,
        branches=values.check_choice(arguments.branches or "hybrid", "branches", tuple(DEFAULT_STRENGTHS)),
        strength=None if arguments.strength is None else _number("strength", arguments.strength, 1, 10),
        quad=arguments.quad,
        overlap=_number("overlap", arguments.overlap or "0", 0, 1),
        threshold=int(_number("threshold", arguments.threshold, 0, 255)),
    )


def _number(option: str, text: str, least: float, most: float) -> float:
    try:
        return values.number_in(text, least, most)
    except InvalidValue as error:
        raise InvalidValue(f"--{option} {error}") from error


def _response(arguments: Namespace) -> Light:
    if arguments.display is None:
        gamma = DEFAULT_GAMMA if arguments.gamma is None else _number("gamma", arguments.gamma, 1, 4)
        return plans.gamma_response(gamma)
    from lumactl.measuring.calibrated import Calibrated  # only this needs the service

    display = Calibrated(arguments.display)
    if display.facts["channels"]:
        return np.array(display.facts["channels"])
    gamma = display.facts["gamma"]
    complain(f"{display.title} has not been measured, so its gamma is taken to be {gamma:.2f}")
    return plans.gamma_response(gamma)
