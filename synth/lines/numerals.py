"""Random numbers as documents write them: years, amounts, times, clauses and identifiers."""

from dataclasses import dataclass

from numpy import integer
from numpy.random import Generator

from arabprep.reader.alphabet import WESTERN


@dataclass(frozen=True)
class Numerals:
    """Draws numbers in one `style`, which is its ten digits in order."""

    rng: Generator
    style: str

    def digits(self, count: int | integer) -> str:
        """A number of `count` digits, with zeros and ones more frequent than the others.

        A dot to the left of a short number is far more often a full stop than a leading zero.
        """
        rng, style = self.rng, self.style
        digits = "".join(rng.choice(list(style + style[:2] + style[0] * (style != WESTERN)), count))
        may_lead = 0.2 if style == WESTERN or count == 1 or count > 5 else 0.01
        if digits[0] == style[0] and rng.random() > may_lead:
            return style[rng.integers(1, 10)] + digits[1:]
        return digits

    def written(self, number: object) -> str:
        """The text of `number`, with its digits in this style."""
        return str(number).translate(str.maketrans(WESTERN, self.style))

    def year(self) -> str:
        """A year of the Hijri or the Gregorian calendar."""
        return self.written(self.rng.choice([13, 13, 14, 18, 19, 19, 19, 20])) + self.written(
            f"{self.rng.integers(100):02}"
        )

    def clause(self) -> str:
        """The number of a section or a clause, such as 2.10.1."""
        parts = self.rng.geometric(0.22, self.rng.choice([2, 2, 3, 3, 4]))
        parts[self.rng.random(len(parts)) < 0.06] = 10
        return self.written(".".join(map(str, parts)))

    def round_amount(self) -> str:
        """An amount whose zeros may look like a leader."""
        rng, zero = self.rng, self.style[0]
        groups = f",{3 * zero}" * int(rng.integers(1, 4))
        zeros = groups if rng.random() < 0.3 else zero * int(rng.integers(2, 10))
        return self.digits(rng.integers(1, 4)) + zeros

    def any(self) -> str:
        """A number of any kind."""
        rng, style = self.rng, self.style
        # Beside digits whose zero is a dot, printers avoid the stop.
        point = "." if style == WESTERN or rng.random() < 0.2 else ","
        if (kind := rng.random()) < 0.13:
            return self.year()
        if kind < 0.19:
            number = self.digits(rng.integers(1, 3))
            number += f"{point}{style[rng.integers(10)]}" * rng.integers(2)
            sign = "%" if style == WESTERN or rng.random() < 0.3 else "٪"
            return number + sign if rng.random() < 0.5 else sign + number
        if kind < 0.26:
            groups = (f",{each:03}" for each in rng.integers(1000, size=rng.integers(3)))
            fraction = f"{point}{rng.integers(100)}" * (rng.random() < 0.5)
            return self.digits(rng.integers(1, 4)) + self.written("".join(groups) + fraction)
        if kind < 0.33:
            return self.round_amount()
        if kind < 0.38:
            return self.written(
                f"{rng.integers(1, 25)}:{rng.integers(60) // rng.choice([1, 4]):02}"
            )
        if kind < 0.68:
            return self.digits(rng.choice([1, 1, 2, 2, 2, 3, 3, 3, 4, 5]))
        if kind < 0.71:  # a country's code
            return "+" + self.digits(rng.choice([2, 3, 3, 11]))
        if kind < 0.78:  # a telephone number starts with a zero
            return style[0] * (rng.random() < 0.4) + self.digits(rng.integers(6, 14))
        if kind < 0.84:
            return self._date()
        parts = [self.digits(rng.integers(1, 5)) for _ in range(rng.integers(2, 4))]
        separators = "//..,,-:" if style == WESTERN else "///,،--:/" + point
        return str(rng.choice(list(separators))).join(parts)

    def _date(self) -> str:
        rng, width = self.rng, self.rng.integers(1, 3)
        month, day = (self.written(f"{rng.integers(1, most):0{width}}") for most in (13, 32))
        return str(rng.choice(list("////-."))).join(
            [self.year(), month, day][:: rng.choice([1, -1])]
        )
