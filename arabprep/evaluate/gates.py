"""Check an evaluation against --min-gain and --max-cer."""

from arabprep.evaluate.summary import Evaluation


def missed_gates(run: Evaluation, min_gain: float | None, max_cer: float | None) -> list[str]:
    """A message for each limit that the run misses. With no page scored, none is met."""
    if min_gain is None and max_cer is None:
        return []
    if run.characters is None:
        return ["no page was scored against ground truth, so the limits cannot be met"]
    gain, cer, missed = run.characters.gain, 100 - run.characters.after, []
    if min_gain is not None and not gain >= min_gain:
        missed.append(f"the gain of {gain:.2f} points is below --min-gain {min_gain:g}")
    if max_cer is not None and not cer <= max_cer:
        missed.append(f"the character error rate of {cer:.2f}% is above --max-cer {max_cer:g}")
    return missed
