"""The mathematics behind gumcheck: pure functions and frozen results.

Each subpackage is one method, with an analytic path and a simulation of the physical model that
shares no propagation formula with it. The public API is what a package lists in ``__all__``.
Uncertainties of 3 and 4 add in quadrature (JCGM 100 eq. 10):

>>> from refimpl.model import Model, Normal, propagate
>>> propagate(Model({"y": "a + b"}, {"a": Normal(1, u=3), "b": Normal(2, u=4)}))["y"].u
5.0
"""

from refimpl.errors import ProblemError

__all__ = ["ProblemError"]
