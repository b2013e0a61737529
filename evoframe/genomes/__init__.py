"""The kinds of genome. Importing this package registers them."""

from evoframe.genomes.bits import Binary, Spin
from evoframe.genomes.choices import Ordinal
from evoframe.genomes.mixed import Mixed
from evoframe.genomes.numbers import Integer, Real
from evoframe.genomes.permutation import Permutation
from evoframe.genomes.subset import Subset

__all__ = ["Binary", "Integer", "Mixed", "Ordinal", "Permutation", "Real", "Spin", "Subset"]
