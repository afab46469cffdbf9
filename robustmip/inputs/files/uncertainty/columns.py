"""The columns of a table of deviations. A new one goes here, and its meaning in ``deviation_table``."""

from robustmip.inputs.files.tables.headers import Column, Columns

_CONSTRAINT = Column("constraint", ("constraint name", "constraint id", "constr", "row", "row name"))
COLUMNS = Columns(
    choices=(
        (Column("deviation", amounts=True),),
        (Column("low", amounts=True), Column("high", amounts=True)),
    ),
    optional=(
        _CONSTRAINT,
        Column("parameter", ("parameter name", "parameter id", "param")),
        Column("group", ("group name", "group id")),
        Column("gamma", ("γ",)),
        Column("weight"),
    ),
    telling=("deviation", "gamma", "side"),
    other_key=_CONSTRAINT,
)
