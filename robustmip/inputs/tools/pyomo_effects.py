"""What each unit of an uncertain Param adds to a Pyomo expression."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from typing import Any

from pyomo.core import expr as nodes
from pyomo.core.expr.numvalue import is_fixed, is_potentially_variable, native_types, value

from robustmip.errors import quote
from robustmip.inputs.tools.adapter import Effects
from robustmip.inputs.tools.pyomo_terms import summands

_Form = dict[tuple[Hashable, Hashable], float]
"""Non-zeros by the keys of a Param and of a variable. A term that lacks either has None for it."""
_NUMBER = (None, None)


class NotLinear(Exception):
    """Its text says in what, and how."""


class EffectFinder:
    """Multiplies an expression out, with each uncertain Param as its value plus δ, in one pass.

    A fixed variable counts as a number.
    """

    def __init__(self, uncertain: Mapping[Hashable, str]) -> None:
        self._names = uncertain

    def effects(self, expression: Any) -> Effects:
        if expression is None:
            return {}
        form = self._form(expression).items()
        return {(param, variable): amount for (param, variable), amount in form if param is not None}

    def _form(self, expression: Any) -> _Form:
        form: _Form = defaultdict(float)
        waiting = [(expression, 1.0)]
        while waiting:
            node, factor = waiting.pop()
            if not factor:
                continue
            found = self._leaf(node) if _is_leaf(node) else self._opened(node)
            if isinstance(found, list):
                waiting += [(part, factor * weight) for part, weight in reversed(found)]
            else:
                for key, amount in found.items():
                    form[key] += factor * amount
        return {key: amount for key, amount in form.items() if amount}

    def _leaf(self, node: Any) -> _Form:
        if id(node) in self._names:
            return {_NUMBER: value(node), (id(node), None): 1}
        return {_NUMBER: value(node)} if is_fixed(node) else {(None, id(node)): 1}

    def _opened(self, node: Any) -> list[tuple[Any, float]] | _Form:
        """The node as a weighted sum of others, or else multiplied out."""
        if (found := summands(node)) is not None:
            return found
        if isinstance(node, nodes.ProductExpression):
            return self._product(node)
        if isinstance(node, nodes.DivisionExpression):
            return [(node.args[0], 1 / self._number(node.args[1], "a divisor"))]
        if isinstance(node, nodes.Expr_ifExpression):
            return [(node.args[1 if self._number(node.args[0], "a condition") else 2], 1)]
        if isinstance(node, nodes.PowExpression):
            if (exponent := self._number(node.args[1], "a power")) in (0, 1):
                return [(node.args[0] if exponent else 1, 1)]
            return {_NUMBER: self._number(node.args[0], "a power") ** exponent}
        place = "a condition" if isinstance(node, nodes.RelationalExpression) else f"{node.getname()}()"
        for each in node.args:
            if not isinstance(each, str):
                self._number(each, place)
        return {_NUMBER: value(node)}

    def _product(self, node: Any) -> list[tuple[Any, float]] | _Form:
        # The likelier number goes first, so that a long chain of products needs no recursion.
        first, second = sorted(
            node.args, key=lambda each: (is_potentially_variable(each), not _is_leaf(each))
        )
        if not is_fixed(first):
            first, second = second, first
        if (left := self._form(first)).keys() <= {_NUMBER}:
            return [(second, left.get(_NUMBER, 0))]
        form: _Form = defaultdict(float)
        for (other_param, other_variable), other in self._form(second).items():
            for (param, variable), amount in left.items():
                if param and other_param:
                    raise self._fault(param, f"it is multiplied by {quote(self._names[other_param])}")
                if variable and other_variable:
                    raise self._fault(param or other_param, "it multiplies a product of variables")
                form[param or other_param, variable or other_variable] += amount * other
        return form

    def _number(self, node: Any, place: str) -> float:
        form = self._form(node)
        if form.keys() <= {_NUMBER}:
            return form.get(_NUMBER, 0)
        raise self._fault(next((param for param, _ in form if param), None), f"it stands in {place}")

    def _fault(self, param: Hashable, how: str) -> NotLinear:
        if param is None:
            # The nominal model is linear, so a Param whose value is 0 hides this term.
            return NotLinear("its variables once an uncertain Param is not 0")
        return NotLinear(f"the uncertain {quote(self._names[param])}: {how}")


def _is_leaf(node: Any) -> bool:
    return (
        type(node) in native_types or not hasattr(node, "is_expression_type") or not node.is_expression_type()
    )
