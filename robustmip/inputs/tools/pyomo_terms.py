"""A Pyomo expression as linear terms and a constant."""

from collections import defaultdict
from collections.abc import Hashable
from typing import Any

from pyomo.core import expr as nodes
from pyomo.core.expr.numvalue import is_fixed, is_potentially_variable, value
from pyomo.repn import generate_standard_repn

from robustmip.inputs.tools.adapter import Terms


def linear_form(expression: Any) -> tuple[Terms, float] | None:
    """None if it is not linear.

    A fixed variable stays a variable, since its coefficient may be uncertain. It counts as a number only in
    a term that is not linear otherwise, such as ``price * x``.
    """
    terms: dict[Hashable, float] = defaultdict(float)
    constant, waiting = 0.0, [(expression, 1.0)]
    while waiting:
        node, factor = waiting.pop()
        if not is_potentially_variable(node):
            constant += factor and factor * value(node)
        elif node.is_variable_type():
            terms[id(node)] += factor
        elif (parts := _parts(node)) is not None:
            waiting += [(part, factor * weight) for part, weight in reversed(parts)]
        elif factor:
            form = generate_standard_repn(node, quadratic=False)
            if not form.is_linear():
                return None
            constant += factor * form.constant
            for variable, weight in zip(form.linear_vars, form.linear_coefs, strict=True):
                terms[id(variable)] += factor * weight
    return list(terms.items()), constant


def summands(node: Any) -> list[tuple[Any, float]] | None:
    """The parts of a node that only adds up, each with its sign."""
    if node.is_named_expression_type():
        return [(node.expr, 1)]
    if isinstance(node, nodes.SumExpression | nodes.LinearExpression):
        return [(each, 1) for each in node.args]
    if isinstance(node, nodes.NegationExpression):
        return [(node.args[0], -1)]
    return None


def _parts(node: Any) -> list[tuple[Any, float]] | None:
    """The node as a weighted sum of others, where it is one."""
    if (found := summands(node)) is not None:
        return found
    if isinstance(node, nodes.ProductExpression):
        number, rest = sorted(node.args, key=is_potentially_variable)
        if _is_number(number):
            return [(rest, value(number))]
        return [(number, value(rest))] if _is_number(rest) else None
    if isinstance(node, nodes.DivisionExpression) and _is_number(node.args[1]):
        return [(node.args[0], 1 / value(node.args[1]))]
    if isinstance(node, nodes.Expr_ifExpression) and _is_number(node.args[0]):
        return [(node.args[1 if value(node.args[0]) else 2], 1)]
    return None


def _is_number(node: Any) -> bool:
    """To Pyomo, ``p * x`` is fixed too while the Param ``p`` is 0."""
    if not is_potentially_variable(node):
        return True
    return is_fixed(node) and all(each.fixed for each in nodes.identify_variables(node))
