"""The IEC's events and a downburst, from their formulas alone; and configs that have them."""

import numpy as np
from scipy.special import erf

ROTOR = {
    "site": {"speed": 12, "height": 90},
    "standard": {"model": "iec61400", "category": "B", "turbine_class": "I"},
    "points": [
        {
            "name": "rotor",
            "grid": {
                "x": 0,
                "y": {"start": -72, "end": 72, "count": 3},
                "z": {"start": 20, "end": 160, "count": 5},
            },
        }
    ],
    "turbulence": "none",
    "simulation": {"dt": 0.05, "duration": 60, "seed": 1},
}
EVENTS = [
    {"model": name, "start": 30, "diameter": 126, "sign": sign, **more}
    for name, more in (("eog", {}), ("edc", {}), ("ecd", {}), ("ews", {}), ("ews", {"axis": "y"}))
    for sign in (1, -1)
]
DOWNBURST = {
    "model": "downburst",
    "speed": 47,
    "radius": 1000,
    "start_position": [-3000, 150],
    "velocity": [12, 0],
}


def event_id(event):
    return f"{event['model']}{event.get('axis', '')}{event['sign']:+}"


def rotor(*events, **sections):
    """A section given as None is left out."""
    config = ROTOR | {"events": list(events)} | sections
    return {key: value for key, value in config.items() if value is not None}


def iec_velocity(event, y, z, time):
    """Class IB at 12 m/s, with the sizes that NREL's IECWind gives. Shaped (3, point, time)."""
    y, z, t = np.array(y)[:, None], np.array(z)[:, None], np.array(time) - event["start"]
    name, sign = event["model"], event["sign"]
    part = np.clip(t / {"eog": 10.5, "edc": 6, "ecd": 10, "ews": 12}[name], 0, 1)
    rise, pulse = (1 - np.cos(np.pi * part)) / 2, 1 - np.cos(2 * np.pi * part)
    offset = y if event.get("axis") == "y" else z - 90
    speed = (
        12 * (z / 90) ** 0.2
        + {
            "eog": -0.37 * sign * 5.1886 * np.sin(3 * np.pi * part) * pulse,
            "edc": 0 * t,
            "ecd": 15 * rise,
            "ews": sign * offset / 126 * 5.9433 * pulse,
        }[name]
    )
    angle = np.radians(sign * {"edc": 29.859, "ecd": 60}.get(name, 0) * rise)
    return np.array([speed * np.cos(angle), speed * np.sin(angle), 0 * speed])


def outflow(place, time, event):
    """As x + i y."""
    centre = complex(*event["start_position"]) + complex(*event["velocity"]) * time
    offset, radius = complex(*place[:2]) - centre, event["radius"]
    beyond = (abs(offset) - radius) / event.get("radial_length", radius / 2)
    radial = np.where(beyond < 0, abs(offset) / radius, np.exp(-(beyond**2)))
    height = place[2] / event.get("depth", 0.4 * radius)
    vertical = 1.55 * height ** (1 / 6) * (1 - erf(0.7 * height))
    decay = np.exp(-time / event.get("decay_time", np.inf))
    return event["speed"] * radial * vertical * decay * np.exp(1j * np.angle(offset))
