from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def shared():
    """The measuring material beside the checkout, which belongs to others and is not shipped."""
    folder = ROOT.parent / "shared"
    if not (folder / "corpus").is_dir():
        pytest.skip("the measuring corpus (../shared) is not beside this checkout")
    return folder


@pytest.fixture(scope="session")
def samples():
    return ROOT / "samples"
