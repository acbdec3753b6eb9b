import math
from fractions import Fraction

import numpy as np
import pytest

from lackoffit.processes.grid import quadrature
from lackoffit.processes.ordering import order_by


@pytest.mark.parametrize("n", [201, 400, 720, 800, 1200])
def test_a_node_is_the_quantile_at_the_middle_of_its_stretch(n):
    places = [math.ceil(Fraction(n * (2 * i - 1), 400)) for i in range(1, 201)]
    assert (quadrature(order_by(np.arange(float(n)))).nodes + 1).tolist() == places
