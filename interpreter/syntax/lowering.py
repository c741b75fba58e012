"""Builds `ast` nodes as the parser reduces each rule of deck.lark.

A method gets the rule's children without punctuation, and its node is given the extent of the whole rule.
"""

import ast
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from lark import Token

from interpreter.syntax import literals
from interpreter.syntax.places import syntax_error

Node = TypeVar("Node", bound=ast.AST)
Block = list[ast.stmt]

_MEANINGFUL = frozenset({"NAME", "NUMBER", "STRING", "OPERATOR"})
_LOAD = ast.Load()
_CONSTANTS = {"None": None, "True": True, "False": False, "...": ...}
_UNARY = {"+": ast.UAdd(), "-": ast.USub(), "~": ast.Invert(), "not": ast.Not()}
_BINARY = {
    "+": ast.Add(), "-": ast.Sub(), "*": ast.Mult(), "/": ast.Div(), "//": ast.FloorDiv(), "%": ast.Mod(),
    "@": ast.MatMult(), "**": ast.Pow(), "&": ast.BitAnd(), "|": ast.BitOr(), "^": ast.BitXor(),
    "<<": ast.LShift(), ">>": ast.RShift(),
}  # fmt: skip
_LOOSEST_FIRST = ("|", "^", "&", "<< >>", "+ -", "* / // % @")
_PRECEDENCE = {operator: rank for rank, operators in enumerate(_LOOSEST_FIRST) for operator in operators.split()}
_COMPARISONS = {
    "<": ast.Lt(), ">": ast.Gt(), "==": ast.Eq(), ">=": ast.GtE(), "<=": ast.LtE(), "!=": ast.NotEq(),
    "<>": ast.NotEq(), "in": ast.In(), "not in": ast.NotIn(), "is": ast.Is(), "is not": ast.IsNot(),
}  # fmt: skip


def is_python2(node: ast.AST) -> bool:
    """Whether a node was written in a form that only Python 2 has."""
    return hasattr(node, "python2")


def _old(node: Node) -> Node:
    vars(node)["python2"] = True
    return node


def _call(function: str, *arguments: ast.expr, **keywords: ast.expr) -> ast.Call:
    return ast.Call(ast.Name(function, _LOAD), list(arguments), [ast.keyword(*pair) for pair in keywords.items()])


def _target(node: Any, context: ast.expr_context) -> Any:
    """An expression as the target of an assignment or of `del`."""
    if isinstance(node, ast.Tuple | ast.List):
        for item in node.elts:
            _target(item, context)
    elif isinstance(node, ast.Starred):
        _target(node.value, context)
    elif not isinstance(node, ast.Name | ast.Attribute | ast.Subscript):
        raise syntax_error(node, "this cannot be given a value", "a bracket may close too early, or == be meant")
    node.ctx = context
    return node


@dataclass
class _Parameter:
    start: Any
    stars: str  # "*", "**", "/" or none
    name: ast.arg | None
    default: ast.expr | None


class _Expressions:
    def __init__(self, parse: Callable[[str], ast.expr]) -> None:
        self._parse = parse

    def formula(self, body: ast.expr) -> ast.Expression:
        return ast.Expression(body)

    def name(self, name: Token) -> ast.expr:
        return ast.Name(name.value, _LOAD)

    def number(self, token: Token) -> ast.expr:
        node = ast.Constant(literals.number(token))
        return _old(node) if literals.is_old_number(token) else node

    def string(self, *tokens: Token) -> ast.expr:
        node = literals.string(tokens, self._parse)
        if isinstance(node, ast.JoinedStr):  # its fields were parsed apart, and have no place in this text
            for part in ast.walk(node):
                _place(part, tokens[0], tokens[-1])
        return node

    def constant(self, word: Token) -> ast.expr:
        return ast.Constant(_CONSTANTS[word])

    def group(self, inner: ast.expr) -> ast.expr:
        return inner

    def tuple_(self, *items: ast.expr) -> ast.expr:
        return ast.Tuple(list(items), _LOAD)

    def list_(self, *items: ast.expr) -> ast.expr:
        return ast.List(list(items), _LOAD)

    def set_(self, *items: ast.expr) -> ast.expr:
        return ast.Set(list(items))

    def dict_(self, *entries: tuple[ast.expr | None, ast.expr]) -> ast.expr:
        return ast.Dict([key for key, _ in entries], [value for _, value in entries])

    def entry(self, *parts: ast.expr) -> tuple[ast.expr | None, ast.expr]:
        return parts[0] if len(parts) == 2 else None, parts[-1]

    def starred(self, value: ast.expr) -> ast.expr:
        return ast.Starred(value, _LOAD)

    def clause(self, target: ast.expr, source: ast.expr, *conditions: ast.expr) -> ast.comprehension:
        return ast.comprehension(_target(target, ast.Store()), source, list(conditions), 0)

    def generator(self, item: ast.expr, *clauses: ast.comprehension) -> ast.expr:
        return ast.GeneratorExp(item, list(clauses))

    def list_comprehension(self, item: ast.expr, *clauses: ast.comprehension) -> ast.expr:
        return ast.ListComp(item, list(clauses))

    def set_comprehension(self, item: ast.expr, *clauses: ast.comprehension) -> ast.expr:
        return ast.SetComp(item, list(clauses))

    def dict_comprehension(self, entry: tuple[ast.expr | None, ast.expr], *clauses: ast.comprehension) -> ast.expr:
        if entry[0] is None:
            raise syntax_error(entry[1], "** cannot be used in a comprehension", "write key: value")
        return ast.DictComp(entry[0], entry[1], list(clauses))

    def call(self, function: ast.expr, *arguments: ast.expr | ast.keyword) -> ast.Call:
        call = ast.Call(function, [], [])
        for argument in arguments:
            if isinstance(argument, ast.keyword):
                call.keywords.append(argument)
            elif call.keywords and not isinstance(argument, ast.Starred):
                raise syntax_error(argument, "this value has no keyword", "write KEYWORD=(a, b) for several values")
            else:
                call.args.append(argument)
        return call

    def call_on_generator(self, function: ast.expr, item: ast.expr, *clauses: ast.comprehension) -> ast.expr:
        return self.call(function, ast.copy_location(self.generator(item, *clauses), item))

    def keyword(self, *parts: Any) -> ast.keyword:
        return ast.keyword(parts[0].value if len(parts) == 2 else None, parts[-1])

    def subscript(self, value: ast.expr, index: ast.expr) -> ast.expr:
        return ast.Subscript(value, index, _LOAD)

    def slice_(self, *parts: ast.expr | Token) -> ast.expr:
        bounds: list[ast.expr | None] = [None]
        for part in parts:
            if isinstance(part, Token):
                bounds.append(None)
            else:
                bounds[-1] = part
        return ast.Slice(*bounds)

    def attribute(self, value: ast.expr, name: Token) -> ast.expr:
        return ast.Attribute(value, name.value, _LOAD)

    def unary(self, operator: Token, operand: ast.expr) -> ast.expr:
        return ast.UnaryOp(_UNARY[operator], operand)

    def binary(self, left: ast.expr, operator: Token, right: ast.expr) -> ast.expr:
        return ast.BinOp(left, _BINARY[operator], right)

    def arithmetic(self, *parts: Any) -> ast.expr:
        """Operands with operators between them, grouped by precedence and then from the left."""
        pending: list[tuple[ast.expr, Any]] = []  # left operands, each with the operator that follows it
        for operand, following in zip(parts[::2], [*parts[1::2], ""], strict=True):
            while pending and _PRECEDENCE[pending[-1][1]] >= _PRECEDENCE.get(following, -1):
                left, operator = pending.pop()
                joined = self.binary(left, operator, operand)
                _place(joined, left, operand)
                operand = joined
            pending.append((operand, following))
        return pending[0][0]

    def comparison(self, left: ast.expr, *rest: Any) -> ast.expr:
        node = ast.Compare(left, [_COMPARISONS[operator] for operator in rest[::2]], list(rest[1::2]))
        return _old(node) if "<>" in rest[::2] else node

    def and_(self, *values: ast.expr) -> ast.expr:
        return ast.BoolOp(ast.And(), list(values))

    def or_(self, *values: ast.expr) -> ast.expr:
        return ast.BoolOp(ast.Or(), list(values))

    def conditional(self, value: ast.expr, condition: ast.expr, otherwise: ast.expr) -> ast.expr:
        return ast.IfExp(condition, value, otherwise)

    def named(self, name: Token, value: ast.expr) -> ast.expr:
        return ast.NamedExpr(ast.Name(name.value, ast.Store()), value)

    def yield_(self, value: ast.expr | None = None) -> ast.expr:
        return ast.Yield(value)

    def yield_from(self, value: ast.expr) -> ast.expr:
        return ast.YieldFrom(value)

    def lambda_(self, parameters: ast.arguments, body: ast.expr) -> ast.expr:
        return ast.Lambda(parameters, body)

    def typed_name(self, name: Token, annotation: ast.expr | None = None) -> ast.arg:
        return ast.arg(name.value, annotation)

    def parameter(self, *parts: Any) -> _Parameter:
        name = next((part for part in parts if isinstance(part, ast.arg)), None)
        default = parts[-1] if isinstance(parts[-1], ast.expr) else None
        return _Parameter(parts[0], parts[0] if isinstance(parts[0], Token) else "", name, default)

    def parameters(self, *parameters: _Parameter) -> ast.arguments:
        node = ast.arguments([], [], None, [], [], None, [])
        starred = False
        for item in parameters:
            lacks_default = not item.stars and not starred and node.defaults and not item.default
            if node.kwarg or lacks_default or (item.stars and item.default) or (starred and item.stars in ("*", "/")):
                raise syntax_error(item.start, "this parameter is out of place", "the order is a, b=1, *c, d, **e")
            if item.stars == "/":
                node.posonlyargs, node.args = node.args, []
            elif item.stars == "**":
                node.kwarg = item.name
            elif item.stars or item.name is None:
                node.vararg, starred = item.name, True
            elif starred:
                node.kwonlyargs.append(item.name)
                node.kw_defaults.append(item.default)
            else:
                node.args.append(item.name)
                node.defaults += [item.default] if item.default else []
        return node

    def old_repr(self, value: ast.expr) -> ast.expr:
        return _old(_call("repr", value))


class _Rules(_Expressions):
    """The statements."""

    def deck(self, *body: ast.stmt) -> ast.Module:
        return ast.Module(list(body), [])

    def block(self, *body: ast.stmt) -> Block:
        return list(body)

    def evaluate(self, value: ast.expr) -> ast.stmt:
        return ast.Expr(value)

    def assign(self, *parts: ast.expr) -> ast.stmt:
        return ast.Assign([_target(part, ast.Store()) for part in parts[:-1]], parts[-1])

    def update(self, target: ast.expr, operator: Token, value: ast.expr) -> ast.stmt:
        return ast.AugAssign(self._single_target(target), _BINARY[operator[:-1]], value)

    def annotate(self, target: ast.expr, annotation: ast.expr, value: ast.expr | None = None) -> ast.stmt:
        return ast.AnnAssign(self._single_target(target), annotation, value, int(isinstance(target, ast.Name)))

    def _single_target(self, target: ast.expr) -> Any:
        if isinstance(target, ast.Tuple | ast.List | ast.Starred):
            raise syntax_error(target, "only one variable can stand here", "write a statement for each")
        return _target(target, ast.Store())

    def delete(self, targets: ast.expr) -> ast.stmt:
        _target(targets, ast.Del())
        return ast.Delete(targets.elts if isinstance(targets, ast.Tuple) else [targets])

    def pass_(self) -> ast.stmt:
        return ast.Pass()

    def break_(self) -> ast.stmt:
        return ast.Break()

    def continue_(self) -> ast.stmt:
        return ast.Continue()

    def return_(self, value: ast.expr | None = None) -> ast.stmt:
        return ast.Return(value)

    def raise_(self, error: ast.expr | None = None, cause: ast.expr | None = None) -> ast.stmt:
        return ast.Raise(error, cause)

    def assert_(self, condition: ast.expr, message: ast.expr | None = None) -> ast.stmt:
        return ast.Assert(condition, message)

    def global_(self, *names: Token) -> ast.stmt:
        return ast.Global([name.value for name in names])

    def nonlocal_(self, *names: Token) -> ast.stmt:
        return ast.Nonlocal([name.value for name in names])

    def import_(self, *aliases: ast.alias) -> ast.stmt:
        return ast.Import(list(aliases))

    def import_from(self, module: ast.alias, *aliases: ast.alias) -> ast.stmt:
        return ast.ImportFrom(module.name, list(aliases), 0)

    def alias(self, dotted: ast.alias, name: Token | None = None) -> ast.alias:
        return ast.alias(dotted.name, name.value if name else None)

    def dotted(self, *names: Token) -> ast.alias:
        return ast.alias(".".join(names))

    def everything(self) -> ast.alias:
        return ast.alias("*")

    def if_(self, condition: ast.expr, body: Block, *rest: Any) -> ast.stmt:
        otherwise = rest[-1]
        for branch in reversed(rest[:-1]):
            branch.orelse, otherwise = otherwise, [branch]
        return ast.If(condition, body, otherwise)

    def elif_(self, condition: ast.expr, body: Block) -> ast.stmt:
        return ast.If(condition, body, [])

    def else_(self, body: Block | None = None) -> Block:
        return body or []

    finally_ = else_

    def while_(self, condition: ast.expr, body: Block, otherwise: Block) -> ast.stmt:
        return ast.While(condition, body, otherwise)

    def for_(self, target: ast.expr, source: ast.expr, body: Block, otherwise: Block) -> ast.stmt:
        return ast.For(_target(target, ast.Store()), source, body, otherwise)

    def try_(self, body: Block, *rest: Any) -> ast.stmt:
        *handlers, otherwise, final = rest
        if not handlers and (otherwise or not final):
            raise syntax_error(body[0], "this block follows a `try` that has no `except`", "add one")
        return ast.Try(body, handlers, otherwise, final)

    def handler(self, *parts: Any) -> ast.ExceptHandler:
        kind, name = (*parts[:-1], None, None)[:2]
        return ast.ExceptHandler(kind, name and name.value, parts[-1])

    def with_(self, *parts: Any) -> ast.stmt:
        return ast.With(list(parts[:-1]), parts[-1])

    def with_item(self, context: ast.expr, target: ast.expr | None = None) -> ast.withitem:
        return ast.withitem(context, target and _target(target, ast.Store()))

    def decorators(self, *decorators: ast.expr) -> list[ast.expr]:
        return list(decorators)

    def function(self, decorators: list[ast.expr], name: Token, parameters: ast.arguments, *rest: Any) -> ast.stmt:
        returns = rest[0] if len(rest) == 2 else None
        return _generic(ast.FunctionDef, name.value, parameters, rest[-1], decorators, returns)

    def class_(self, decorators: list[ast.expr], name: Token, *rest: Any) -> ast.stmt:
        bases = self.call(self.name(name), *rest[:-1])
        return _generic(ast.ClassDef, name.value, bases.args, bases.keywords, rest[-1], decorators)

    def old_print(self, *parts: ast.expr | ast.keyword) -> ast.stmt:
        values = [part for part in parts if isinstance(part, ast.expr)]
        options = {str(part.arg): part.value for part in parts if isinstance(part, ast.keyword)}
        return _old(ast.Expr(_call("print", *values, **options)))

    def print_file(self, file: ast.expr) -> ast.keyword:
        return ast.keyword("file", file)

    def comma(self) -> ast.keyword:
        return ast.keyword("end", ast.Constant(" "))

    def old_exec(self, *arguments: ast.expr) -> ast.stmt:
        return _old(ast.Expr(_call("exec", *arguments)))

    def old_raise(self, kind: ast.expr, message: ast.expr) -> ast.stmt:
        return _old(ast.Raise(ast.Call(kind, [message], [])))

    def old_handler(self, *parts: Any) -> ast.ExceptHandler:
        return _old(self.handler(*parts))


def _generic(kind: Any, *fields: Any) -> ast.stmt:
    """A definition. From Python 3.12 on, it lists its type parameters."""
    node: ast.stmt = kind(*fields)
    vars(node)["type_params"] = []
    return node


def _place(node: Any, first: Any, last: Any) -> None:
    if isinstance(first, Token):
        node.lineno, node.col_offset = first.line, (first.column or 1) - 1
    else:
        node.lineno, node.col_offset = first.lineno, first.col_offset
    if isinstance(last, Token):
        node.end_lineno, node.end_col_offset = last.end_line, (last.end_column or 1) - 1
    else:
        node.end_lineno, node.end_col_offset = last.end_lineno, last.end_col_offset


def _operator(tokens: list[Token]) -> Token:
    return Token.new_borrow_pos("OPERATOR", " ".join(tokens), tokens[0])


class Lowering:
    """The callbacks that lark asks for by the name of each rule."""

    def __init__(self, parse: Callable[[str], ast.expr]) -> None:
        self._rules = _Rules(parse)

    def __getattr__(self, rule: str) -> Callable[[list[Any]], Any]:
        if rule.endswith("_op"):
            return _operator
        if rule.startswith("_"):  # lark splices these into their parents
            raise AttributeError(rule)
        build = getattr(self._rules, rule)

        def reduce(children: list[Any]) -> Any:
            node = build(*[child for child in children if type(child) is not Token or child.type in _MEANINGFUL])
            if isinstance(node, ast.AST):
                placed = [child for child in children if type(child) is Token or hasattr(child, "lineno")]
                if placed:
                    _place(node, placed[0], placed[-1])
            return node

        return reduce
