//! Bodies that are never offered. Proving one shows something about the contract.

use vcgen_runtime::{Value, read_value};
use vcgen_specs::program::{Block, Expr, ExprKind, Role, StmtKind, Type};

use super::candidates::Body;
use super::overlap::{Overlap, assign};

/// The inputs of a real run, by name, as its counterexample shows them.
pub(super) type Inputs = Vec<(String, String)>;

/// It is proved if the precondition excludes the combination.
pub(super) fn never_runs<'p>(overlap: &'p Overlap) -> Body<'p> {
    let message = Expr::new(Type::String, ExprKind::String("excluded".to_owned()));
    Body::Block(overlap.scope(), Block::from_iter([StmtKind::Error(message)]))
}

/// Its assertion is proved if, from these inputs, no change within the frame meets the
/// postcondition. An input that is not given has any value.
pub(super) fn no_result_fits<'p>(overlap: &'p Overlap, inputs: &Inputs) -> Body<'p> {
    let Overlap { program, routine, .. } = *overlap;
    let (mut scope, mut statements) = (overlap.scope(), Vec::new());
    for input in routine.inputs() {
        let given = inputs.iter().find(|(name, _)| *name == program[input].name);
        let value = given.and_then(|(_, text)| read_value(text, &program[input].ty, program).ok());
        let facts = value.iter().flat_map(|value| equations(program.read(input), value));
        statements.extend(facts.map(StmtKind::Assume));
    }
    for &name in routine.frame.iter().chain(&routine.results) {
        let place = overlap.place(name);
        statements.push(if place.subscripts.is_empty() {
            StmtKind::Havoc(vec![place.variable])
        } else {
            let variable = scope.add_variable("held", program[name].ty.clone(), Role::Variable);
            StmtKind::Block(Block::from_iter([
                StmtKind::Declare { variable, value: None },
                StmtKind::Havoc(vec![variable]),
                assign(place, scope.read(variable)),
            ]))
        });
    }
    let postcondition = Expr::all(routine.ensures.iter().map(|clause| clause.condition.clone()));
    statements.extend([StmtKind::Assert(!postcondition), StmtKind::Assume(Expr::bool(false))]);
    Body::Block(scope, Block::from_iter(statements))
}

/// That the expression has this value. Procedures cannot be compared, and are left open.
fn equations(expr: Expr, value: &Value) -> Vec<Expr> {
    let literal = match value {
        Value::Int(number) => Expr::int(number.to_big()),
        Value::Bool(truth) => Expr::bool(*truth),
        Value::String(text) => Expr::new(Type::String, ExprKind::String(text.to_string())),
        Value::Real(number) => Expr::new(Type::Real, ExprKind::Real((**number).clone().into())),
        Value::Procedure(_) => return Vec::new(),
        Value::Record(values) => {
            let of_field = |(field, value): (usize, &Value)| {
                let kind = ExprKind::Field { record: expr.clone().into(), field };
                equations(Expr::new(expr.ty.fields()[field].ty.clone(), kind), value)
            };
            return values.iter().enumerate().flat_map(of_field).collect();
        }
        Value::Array(array) => {
            let (mut facts, mut rows) = (Vec::new(), vec![Vec::new()]);
            for (dimension, &length) in array.lengths().iter().enumerate() {
                facts.push(expr.clone().length(dimension).equals(Expr::int(length)));
                let extend = |row: Vec<Expr>| {
                    (1..=length).map(move |at| [row.clone(), vec![Expr::int(at)]].concat())
                };
                rows = rows.into_iter().flat_map(extend).collect();
            }
            for (subscripts, value) in rows.into_iter().zip(array.elements()) {
                facts.extend(equations(expr.clone().element(subscripts), value));
            }
            return facts;
        }
    };
    vec![expr.equals(literal)]
}
