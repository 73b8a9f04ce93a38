"""Trained networks, run offline and on one thread by ONNX Runtime."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from arabprep.arrays import Array
from arabprep.errors import MissingDependencyError

REINSTALL = "Install arabprep again with its dependencies, and with pip's --force-reinstall."


def run_network(package: str, file: str, batch: Array) -> Array:
    """The output for `batch` of the network in a `file` that the installed `package` holds."""
    network = open_network(locate(package, file), REINSTALL)
    return network.run(None, {"x": np.ascontiguousarray(batch, np.float32)})[0]


def load_network(path: Path, remedy: str) -> Any:
    """Open an ONNX Runtime session. `remedy` tells the user what to do if the file is damaged."""
    try:
        import onnxruntime
    except ImportError as error:
        raise MissingDependencyError(f"ONNX Runtime cannot be loaded: {error}", REINSTALL) from None
    onnxruntime.disable_telemetry_events()  # for Windows, which ignores ORT_DISABLE_TELEMETRY
    options = onnxruntime.SessionOptions()
    options.log_severity_level = 3  # or it would warn of the weights that are kept for fine-tuning
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.enable_mem_pattern = False  # it keeps a plan for each size of input, and sizes vary
    options.enable_cpu_mem_arena = False  # it never gives back what the largest page took
    try:
        return onnxruntime.InferenceSession(path, options, ["CPUExecutionProvider"])
    except Exception as error:  # its errors share no other base
        raise MissingDependencyError(f"the model {path} is damaged: {error}", remedy) from None


open_network = cache(load_network)


@cache
def locate(package: str, file: str) -> Path:
    """The path of a file that an installed package holds."""
    # The package is not imported: that takes time, and none of its code is needed.
    found = find_spec(package)
    path = Path(found.origin).parent / file if found and found.origin else None
    if path is None or not path.is_file():
        raise MissingDependencyError(f"the model {file} of {package} is not installed", REINSTALL)
    return path
