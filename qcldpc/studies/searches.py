"""The searches that an experiment file may ask for a code: `construct` and `design`."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from qcldpc.codes.code import Code
from qcldpc.construct.construction import construct_code
from qcldpc.construct.problem import Construction
from qcldpc.construct.settings import ConstructRequest
from qcldpc.decode.settings import Decoder
from qcldpc.experiments.design.run import Design, design_code
from qcldpc.experiments.design.settings import DesignRequest
from qcldpc.experiments.settings import Transmission
from qcldpc.settings import declared


@dataclass(frozen=True)
class Search:
    #: The keywords of `construct_code`, or those of `design_code` if there is a decoder.
    request: dict[str, Any]
    #: The keywords that name a file or a code, each with a hash of that.
    sources: dict[str, str]
    decoder: Decoder | None = None

    @property
    def _defaults(self) -> dict[str, Any]:
        groups = (DesignRequest, Transmission) if self.decoder else (ConstructRequest,)
        return {each.key: each.default for group in groups for each in declared(group)}

    @property
    def key(self) -> str:
        """A hash of what is asked. Defaults are left out, so that a new setting changes no key."""
        stated = {key: value for key, value in self.request.items() if value != self._defaults[key]}
        if self.decoder:
            usual = Decoder().describe()
            stated["decoder"] = {
                key: each for key, each in self.decoder.describe().items() if each != usual[key]
            }
        return hashlib.sha256(json.dumps(stated | self.sources, sort_keys=True).encode()).hexdigest()[:16]

    def run(self, tell: Callable[[str, Any, float], None], **running: Any) -> Code:
        limit = float((self._defaults | self.request)["time_limit"])
        found: Design | Construction
        if self.decoder:
            found = design_code(
                **self.request,
                **running,
                decoder=self.decoder,
                progress=lambda *state: tell("design", *state),
            )
        else:
            found = construct_code(
                **self.request,
                **running,
                progress=lambda standing: tell("construct", standing, max(0, limit - standing.seconds)),
            )
        if found.interrupted:
            raise KeyboardInterrupt
        return found.code
