"""The call that a worker gets. The parent can name it without loading NumPy."""

from arabprep.batch.inputs import InputPage
from arabprep.batch.job import Done, Job


def carry_out(job: Job, source: InputPage) -> Done:
    """Write the files that `job` wants of one page."""
    if source.error:
        raise source.error
    from arabprep.batch.products import produce

    return produce(job, source)
