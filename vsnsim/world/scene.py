"""What there is to see, as targets and obstacles come and go."""

from collections import Counter, defaultdict
from functools import cached_property

import numpy as np

from vsnsim.coverage.obstacles import Obstacle, Obstacles
from vsnsim.coverage.sight import Sight
from vsnsim.scenario.deployment import Deployment


class Scene:
    """Each camera's true sight, and each target's true requirement."""

    def __init__(self, deployment: Deployment) -> None:
        self._deployment = deployment
        self._sights = dict(deployment.first_sights)
        self._absences = Counter(
            t for t in deployment.targets if t not in deployment.first_required
        )
        self._blocked: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self._demands: defaultdict[str, dict[int, int]] = defaultdict(dict)

    def sight(self, camera: str) -> Sight:
        if camera not in self._sights:
            whole, blocked = self._deployment.sights[camera], self._blocked[camera]
            hidden = {t for t in whole.quality if self._absences[t] or blocked[t]}
            self._sights[camera] = whole.without(hidden)
        return self._sights[camera]

    def required(self, target: str) -> int | None:
        """The k of the latest demand still in force, or None if the target is absent."""
        if self._absences[target]:
            return None
        return next(reversed(self._demands[target].values()), self._deployment.targets[target].k)

    def demand(self, target: str, event: int, k: int | None) -> None:
        if k is None:
            del self._demands[target][event]
        else:
            self._demands[target][event] = k

    def remove(self, target: str, change: int) -> list[str]:
        """Adds or lifts a reason for a target's absence. Returns the cameras in sight of it."""
        self._absences[target] += change
        return self._forget(self._seers[target])

    def obstruct(self, obstacle: Obstacle, change: int) -> list[str]:
        """Puts up or takes down an obstacle. Returns the cameras that it concerns."""
        lines, deployment = self._deployment.sightlines, self._deployment
        cameras, targets = list(deployment.cameras), list(deployment.targets)
        concerned = {}
        for line in np.flatnonzero(Obstacles([obstacle]).blocks(lines.start, lines.end)):
            camera = cameras[lines.camera[line]]
            self._blocked[camera][targets[lines.target[line]]] += change
            concerned[camera] = True
        return self._forget(list(concerned))

    def _forget(self, cameras: list[str]) -> list[str]:
        for camera in cameras:
            self._sights.pop(camera, None)
        return cameras

    @cached_property
    def _seers(self) -> defaultdict[str, list[str]]:
        seers = defaultdict(list)
        for camera, sight in self._deployment.sights.items():
            for target in sight.quality:
                seers[target].append(camera)
        return seers
