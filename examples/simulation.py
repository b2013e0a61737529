"""
Tune a simulation
=================

Tune a car's suspension on two workers. One simulation gives the value, constraints and side outputs.
"""

import math

import matplotlib.pyplot as plt

import evoframe as ef

BODY, WHEEL, TYRE = 300.0, 40.0, 200_000.0  # of a quarter of a car: kg, kg and N/m
WEIGHT = 9.81 * (BODY + WHEEL)
MOST_TRAVEL = 0.04  # m
STEP = 0.001  # s


def simulate(design, bump):
    """Drive over a bump of this height, and follow the body and the wheel for a second and a half."""
    body = wheel = body_speed = wheel_speed = 0.0
    jolt = travel = 0.0
    grip = 1.0  # the least share of the weight that presses the tyre to the road
    for step in range(1500):
        road = bump * math.sin(math.pi * min(step * STEP / 0.2, 1)) ** 2
        damping = design["compression"] if wheel_speed > body_speed else design["rebound"]
        strut = design["spring"] * (wheel - body) + damping * (wheel_speed - body_speed)
        tyre = TYRE * (road - wheel)
        body_speed += STEP * strut / BODY
        wheel_speed += STEP * (tyre - strut) / WHEEL
        body += STEP * body_speed
        wheel += STEP * wheel_speed
        jolt = max(jolt, abs(strut) / BODY)
        travel = max(travel, abs(wheel - body))
        grip = min(grip, 1 + tyre / WEIGHT)
    return ef.Evaluation(
        jolt,
        constraints=[travel / MOST_TRAVEL - 1, 1 - grip / 0.5],  # each is met when it is at most 0
        extras={"travel": travel, "grip": grip},
    )


if __name__ == "__main__":
    genome = ef.Mixed(
        {"spring": ef.Real(10_000, 50_000), "compression": ef.Real(200, 4000), "rebound": ef.Real(200, 4000)}
    )
    result = ef.minimize(
        simulate,
        genome,
        args=(0.05,),
        workers=2,
        archive="all",
        progress=True,
        stop={"evaluations": 600},
        seed=1,
    )
    print(result)

    # The archive has every design that was tried, best first, so a later question needs no new run.
    tried = result.archive
    for design, jolt, extras in zip(tried.genomes, tried.values, tried.extras, strict=True):
        if extras["travel"] <= 0.035:
            print(f"\nWithin 35 mm of travel, the least jolt seen was {jolt:.2f} m/s^2, with {design}")
            break

    travels = [1000 * extras["travel"] for extras in tried.extras]
    plt.scatter(travels, tried.values, s=10, c=["C0" if fits else "lightgrey" for fits in tried.feasible])
    plt.plot(travels[0], tried.values[0], "r*", markersize=14)
    plt.gca().set(xlabel="travel, mm", ylabel="jolt, m/s²", title="Every design tried; the feasible are blue")
    plt.show()
