"""The calls that a worker gets. The parent can name them without loading NumPy."""

from arabprep.batch.inputs import InputPage
from arabprep.batch.job import Done, Job


def carry_out(job: Job, source: InputPage) -> Done:
    """Write the files that `job` wants of one page."""
    if source.error:
        raise source.error
    from arabprep.batch.products import produce

    return produce(job, source)


def measure(job: Job, source: InputPage) -> list[dict]:
    """The measures of each leaf of one page, in plain values."""
    if source.error:
        raise source.error
    from arabprep.batch.products import measured

    return measured(job, source)
