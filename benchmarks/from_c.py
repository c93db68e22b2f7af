"""Turns a C program of one function over unbounded integers into a vcgen program. Needs pycparser.

A variable without an initial value, and a call of an undeclared function, have any value.
"""
import re
import sys

from pycparser import c_ast, c_parser


class OutsideSubset(Exception):
    pass


class Writer(c_ast.NodeVisitor):
    """Visiting a statement adds lines. Visiting an expression gives its text and whether it is a boolean."""

    def __init__(self):
        self.lines = []
        self.depth = 1
        self.inputs = 0

    def emit(self, line):
        self.lines.append("  " * self.depth + line)

    def generic_visit(self, node):
        raise OutsideSubset(type(node).__name__)

    def integer(self, node):
        text, is_boolean = self.visit(node)
        return f"(if {text} then 1 else 0)" if is_boolean else text

    def boolean(self, node):
        text, is_boolean = self.visit(node)
        return text if is_boolean else f"({text} != 0)"

    def visit_Constant(self, node):
        if node.type != "int":
            raise OutsideSubset(node.type)
        return str(int(node.value, 0)), False

    def visit_ID(self, node):
        return (node.name, True) if node.name in ("true", "false") else (f"c_{node.name}", False)

    def visit_BinaryOp(self, node):
        if node.op in ("&&", "||"):
            return f"({self.boolean(node.left)} {node.op} {self.boolean(node.right)})", True
        left, right = self.integer(node.left), self.integer(node.right)
        if node.op in ("/", "%"):
            # C rounds towards zero.
            return f"(if {left} >= 0 then {left} {node.op} {right} else -(-{left} {node.op} {right}))", False
        if node.op not in ("+", "-", "*", "==", "!=", "<", "<=", ">", ">="):
            raise OutsideSubset(node.op)
        return f"({left} {node.op} {right})", node.op not in "+-*"

    def visit_UnaryOp(self, node):
        if node.op == "!":
            return f"(!{self.boolean(node.expr)})", True
        if node.op not in ("-", "+"):
            raise OutsideSubset(node.op)
        return f"({'-' * (node.op == '-')}{self.integer(node.expr)})", False

    def visit_FuncCall(self, node):
        if node.args:
            raise OutsideSubset(f"a call of {node.name.name}")
        self.inputs += 1
        self.emit(f"havoc input{self.inputs};")
        return f"input{self.inputs}", False

    def assign(self, target, value):
        self.emit(f"{self.integer(target)} := {self.integer(value)};")

    def braces(self, head, node, last=()):
        self.emit(head + " {")
        self.depth += 1
        self.statement(node)
        self.lines += ["  " + line for line in last]
        self.depth -= 1
        self.emit("}")

    def statement(self, node):
        if isinstance(node, c_ast.Compound):
            for item in node.block_items or ():
                self.statement(item)
        elif isinstance(node, c_ast.Decl) and isinstance(node.type, c_ast.TypeDecl):
            self.emit(f"var c_{node.name} = {self.integer(node.init) if node.init else 0};")
            if not node.init:
                self.emit(f"havoc c_{node.name};")
        elif isinstance(node, c_ast.Assignment):
            operator = node.op.removesuffix("=")
            self.assign(node.lvalue, c_ast.BinaryOp(operator, node.lvalue, node.rvalue) if operator else node.rvalue)
        elif isinstance(node, c_ast.UnaryOp) and node.op[-2:] in ("++", "--"):
            self.assign(node.expr, c_ast.BinaryOp(node.op[-1], node.expr, c_ast.Constant("int", "1")))
        elif isinstance(node, c_ast.FuncCall) and node.name.name in ("assert", "assume"):
            self.emit(f"{node.name.name} {self.boolean(node.args.exprs[0])};")
        elif isinstance(node, c_ast.If):
            self.braces(f"if {self.boolean(node.cond)}", node.iftrue)
            if node.iffalse:
                self.braces("else", node.iffalse)
        elif isinstance(node, c_ast.While):
            before = len(self.lines)
            guard = self.boolean(node.cond)
            self.braces(f"while {guard}", node.stmt, last=self.lines[before:])
        elif isinstance(node, (c_ast.Break, c_ast.Return)):
            self.emit(type(node).__name__.lower() + ";")
        elif not isinstance(node, c_ast.EmptyStatement):
            raise OutsideSubset(type(node).__name__)


def translate(source):
    bare = re.sub(r"(?ms)/\*.*?\*/|//.*?$|^[ \t]*#.*?$", " ", source)
    functions = [it for it in c_parser.CParser().parse(bare).ext if isinstance(it, c_ast.FuncDef)]
    if len(functions) != 1:
        raise OutsideSubset(f"{len(functions)} functions")
    writer = Writer()
    writer.statement(functions[0].body)
    inputs = [f"  var input{number} = 0;" for number in range(1, writer.inputs + 1)]
    return "\n".join(["proc main() {", *inputs, *writer.lines, "}", ""])


if __name__ == "__main__":
    with open(sys.argv[1], errors="replace") as file:
        print(translate(file.read()), end="")
