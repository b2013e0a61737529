"""The kinds of genome. Importing this package registers them."""

from evoframe.genomes.bits import Binary, Spin
from evoframe.genomes.mixed import Mixed
from evoframe.genomes.numbers import Integer, Real
from evoframe.genomes.permutation import Permutation

__all__ = ["Binary", "Integer", "Mixed", "Permutation", "Real", "Spin"]
